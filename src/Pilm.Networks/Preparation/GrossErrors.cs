using Pilm.Jobs;
using Pilm.Networks.Jobs;
using Pilm.Networks.Modelling;

namespace Pilm.Networks.Preparation;

/// <summary>Applies a <see cref="GrossErrorTest"/>.</summary>
internal static class GrossErrors
{
    // Robust, so that a blunder does not spread, and only as exact as a test in metres needs.
    private static readonly RunSettings Refinement = new()
    {
        Strategy = Strategy.Lm,
        Loss = Loss.Cauchy,
        Tolerance = 1e-4,
        MaxIterations = 200,
    };

    public static void Drop(Network network, GrossErrorTest test, bool[] isDerived, Pruner pruner)
    {
        List<Misclosure> misclosures = Misclosure.AllOf(network);
        if (misclosures.Any(Exceeds) && isDerived.Contains(true))
        {
            // Errors pile up along a chain of derived points, and must not be blamed on the observations.
            RefineDerived(network, isDerived);
            misclosures = Misclosure.AllOf(network);
        }
        if (!misclosures.Any(Exceeds))
            return;

        foreach (var (index, _, metres) in misclosures)
        {
            if (Weighted(metres, network.Observations[index], test) > test.Tolerance)
                pruner.Drop(
                    index,
                    $"its misclosure of {metres:0.000} m at the starting coordinates fails the {test.Name} test"
                );
        }
        pruner.RemoveUseless();

        bool Exceeds(Misclosure misclosure) => misclosure.Metres > test.Tolerance;
    }

    // Once anything has tripped the test, an angle is judged by its weighted misclosure.
    private static double Weighted(double metres, in Observation observation, GrossErrorTest test)
    {
        if (!observation.Kind.IsAngular)
            return metres;
        double sigmaInCc = observation.Sigma / Angles.CentesimalSecond;
        return metres * test.ReferenceSigma / sigmaInCc;
    }

    private static void RefineDerived(Network network, bool[] isDerived)
    {
        Point[] held = [.. network.Points.Select((point, p) => isDerived[p] ? point : point.WithStartHeld())];
        var job = new NetworkJob(network.With(held, network.Observations, network.Groups));
        double[] x = Solver.Solve(job, Refinement).X;
        for (int p = 0; p < isDerived.Length; p++)
        {
            if (isDerived[p])
                network.Points[p] = job.Variables.Adjusted(p, x);
        }
    }
}
