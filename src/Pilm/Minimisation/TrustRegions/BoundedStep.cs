using Pilm.Linear;
using Pilm.Model;
using Pilm.Model.Domains;

namespace Pilm.Minimisation;

/// <summary>Stops the unknowns that a step takes past their bounds, and solves again for the others.</summary>
internal static class BoundedStep
{
    // Each costs a factorisation. What then still passes a bound is cut off, and the cost judges the step.
    private const int MaxRounds = 4;

    // Against its own stiffness, a spring that holds an unknown and leaves the others half their digits.
    private const double Holding = 1e12;

    /// <summary>
    /// Null if the step passes no bound. Otherwise the solver is left with the stopped unknowns held.
    /// </summary>
    public static double[]? EndOf(LinearModel model, IDampedSolver solver, double[] x, RegionStep free)
    {
        Bound[] bounds = model.Problem.Bounds;
        double[] end = Vector.Sum(x, free.Step);
        if (!Array.Exists(bounds, IsPassed))
            return null;

        double[] damping = [.. free.Damping];
        double[] rightSide = Vector.Scaled(-1, model.Gradient);
        Dictionary<int, double> stopped = [];
        for (int round = 0; Array.FindAll(bounds, IsPassed) is [_, ..] passed; round++)
        {
            foreach (Bound bound in passed)
            {
                int k = bound.Unknown;
                stopped[k] = bound.NearestTo(end[k]);
                damping[k] = Holding * (model.Diagonal[k] + damping[k]);
                rightSide[k] = damping[k] * (stopped[k] - x[k]);
            }
            if (round < MaxRounds && solver.Factorise(damping))
                end = Vector.Sum(x, solver.Substitute(rightSide));
            foreach (var (k, limit) in stopped)
                end[k] = limit;
        }
        return end;

        bool IsPassed(Bound bound) => bound.IsPassedBy(end[bound.Unknown]) && !bound.IsPassedBy(x[bound.Unknown]);
    }
}
