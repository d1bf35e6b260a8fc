using Pilm.Methods;
using Pilm.Model;
using Pilm.Networks.Modelling;
using Pilm.Networks.Statistics;

namespace Pilm.Networks.Preparation;

/// <summary>gama-local's own two screenings, which apply to its files alone.</summary>
internal static class GrossErrors
{
    private const double VaguestSigma = 10;

    /// <summary>Drops observations that miss the starting coordinates by more than <c>tol-abs</c>.</summary>
    public static void Drop(Network network, GamaRules rules, bool[] isDerived, Pruner pruner)
    {
        var misclosures = Misclosures(network);
        if (!misclosures.Any(found => found.Metres > rules.GrossError))
            return;
        if (isDerived.Contains(true))
        {
            // Errors pile up along a chain of derived points, and must not be blamed on the observations.
            Polish(network, isDerived);
            misclosures = Misclosures(network);
            if (!misclosures.Any(found => found.Metres > rules.GrossError))
                return;
        }

        foreach (var (index, metres) in misclosures)
        {
            // Once anything has tripped the test, gama judges an angle by its weighted misclosure.
            Observation observation = network.Observations[index];
            double judged = observation.Kind.IsAngular
                ? metres * rules.ReferenceSigma / (observation.Sigma / (1e-4 * Angles.Gon))
                : metres;
            if (judged > rules.GrossError)
                pruner.Drop(
                    index,
                    $"its misclosure of {metres:0.000} m at the starting coordinates fails the tol-abs test"
                );
        }
        pruner.Settle();
    }

    /// <summary>Leaves out parts whose a priori standard deviation is over 10 m.</summary>
    public static void LeaveOutVague(Network network, Pruner pruner)
    {
        if (!Array.Exists(network.Observations, o => o.Use != Use.Dropped))
            return;
        var job = new NetworkJob(network);
        var atStart = new Adjustment(
            job,
            new RunSettings(),
            new SolverState { X = job.Variables.Start, Status = Status.Converged },
            withPrecision: true
        );
        if (atStart.Precision is not { } precision)
            return;
        double limit = VaguestSigma * (precision.IsAPosteriori ? Math.Max(atStart.SigmaRatio!.Value, 1e-100) : 1);
        PointPrecision[] found = [.. Enumerable.Range(0, network.Points.Length).Select(precision.Of)];
        if (
            !found.Any(point => point.Sx > limit || point.Sy > limit || point.Sz > limit)
            || Determinability.HasCoincidentEnds(network)
        )
            return;
        pruner.LeaveOut(
            p => found[p].Sx > limit || found[p].Sy > limit,
            p => found[p].Sz > limit,
            $"its standard deviation would be over {VaguestSigma} m"
        );
        Determinability.Enforce(network, pruner);
    }

    private static List<(int Index, double Metres)> Misclosures(Network network)
    {
        var variables = new NetworkVariables(network);
        List<(int, double)> found = [];
        foreach (
            ObservedBatch batch in new NetworkTerms(network, variables).Separately(network.Observations, Use.Observed)
        )
        {
            foreach (
                var (index, residual) in batch.Observations.Zip(
                    TermReader.ResidualsOf(batch.Terms, variables.Offset, variables.Start)
                )
            )
            {
                Observation o = network.Observations[index];
                Point from = network.Points[o.From],
                    to = network.Points[o.Kind.IsAngular ? o.To : o.From];
                double sight = double.Hypot(
                    double.Hypot(to.X - from.X, to.Y - from.Y),
                    o.Kind == ObservationKind.Zenith ? to.Z - from.Z : 0
                );

                // Between coincident starting points a misclosure says nothing about the observation.
                if (!Determinability.HasCoincidentEnds(network, o))
                    found.Add((index, Math.Abs(residual) * o.Sigma * (o.Kind.IsAngular ? sight : 1)));
            }
        }
        found.Sort();
        return found;
    }

    private static void Polish(Network network, bool[] isDerived)
    {
        var job = new NetworkJob(network);
        var settings = new RunSettings
        {
            Strategy = Strategy.Lm,
            Loss = Loss.Huber,
            Tolerance = 1e-4,
            MaxIterations = 200,
        };
        Problem problem = job.Pose(settings, []);
        for (int v = 0; v < job.Variables.CoordinateCount; v++)
            problem.IsFixed[v] |= !isDerived[job.Variables.PointOf(v)];
        double[] x = Minimiser.Solve(problem, settings).X;
        for (int p = 0; p < isDerived.Length; p++)
            if (isDerived[p])
                network.Points[p] = job.Variables.Adjusted(p, x);
    }
}
