using Pilm.Api;
using Pilm.Model;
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
        Loss = Loss.Huber,
        Tolerance = 1e-4,
        MaxIterations = 200,
    };

    public static void Drop(Network network, GrossErrorTest test, bool[] isDerived, Pruner pruner)
    {
        List<Misclosure> misclosures = Misclosures(network);
        if (misclosures.Any(Exceeds) && isDerived.Contains(true))
        {
            // Errors pile up along a chain of derived points, and must not be blamed on the observations.
            RefineDerived(network, isDerived);
            misclosures = Misclosures(network);
        }
        if (!misclosures.Any(Exceeds))
            return;

        foreach (var (index, metres) in misclosures)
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

    private static List<Misclosure> Misclosures(Network network)
    {
        var variables = new NetworkVariables(network);
        List<Misclosure> found = [];
        foreach (ObservedBatch batch in new NetworkTerms(variables).Separately(network.Observations, Use.Observed))
        {
            double[] residuals = TermReader.ResidualsOf(batch.Terms, variables.Offset, variables.Start);
            foreach (var (index, residual) in batch.Observations.Zip(residuals))
            {
                Observation observation = network.Observations[index];

                // Between coincident starting points a misclosure says nothing about the observation.
                if (CoincidentEnds.In(network, observation))
                    continue;
                double size = Math.Abs(residual) * observation.Sigma;
                found.Add(new Misclosure(index, size * observation.Kind.MetresPerUnit(observation, network)));
            }
        }
        return [.. found.OrderBy(misclosure => misclosure.Observation)];
    }

    private static void RefineDerived(Network network, bool[] isDerived)
    {
        var job = new NetworkJob(network);
        Problem problem = job.Pose(Refinement, []);
        for (int v = 0; v < job.Variables.CoordinateCount; v++)
            problem.IsFixed[v] |= !isDerived[job.Variables.PointOf(v)];

        double[] x = Solver.Solve(problem, Refinement).X;
        for (int p = 0; p < isDerived.Length; p++)
        {
            if (isDerived[p])
                network.Points[p] = job.Variables.Adjusted(p, x);
        }
    }

    private readonly record struct Misclosure(int Observation, double Metres);
}
