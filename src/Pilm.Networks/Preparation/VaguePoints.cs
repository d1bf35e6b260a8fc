using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Networks.Jobs;
using Pilm.Networks.Modelling;
using Pilm.Networks.Statistics;

namespace Pilm.Networks.Preparation;

/// <summary>Leaves out the parts of points whose a priori standard deviation is beyond a limit.</summary>
internal static class VaguePoints
{
    // Keeps the limit above zero when the start fits perfectly.
    private const double MinSigmaRatio = 1e-100;

    public static void LeaveOut(Network network, double maxSigma, Pruner pruner)
    {
        if (!network.ObservationsInUse.Any())
            return;
        var job = new NetworkJob(network);
        SolverState start = SolverState.At(job.Variables.Start) with { Status = Status.Converged };
        Adjustment atStart = job.Adjust(new RunSettings(), start);
        if (atStart.Precision is not { } precision)
            return;

        // Scaling the limit as the precision is scaled makes the comparison an a priori one.
        double scale = Math.Max(precision.Basis.Scale, MinSigmaRatio);
        double limit = maxSigma * scale;
        PointPrecision[] found = [.. Enumerable.Range(0, network.Points.Length).Select(precision.Of)];
        bool anyIsVague = Enumerable.Range(0, found.Length).Any(p => HasVaguePlane(p) || HasVagueHeight(p));
        if (!anyIsVague || CoincidentEnds.In(network))
            return;
        pruner.LeaveOut(HasVaguePlane, HasVagueHeight, $"its standard deviation would be over {maxSigma} m");
        Determinability.Enforce(network, pruner);

        bool HasVaguePlane(int p) => found[p].Sx > limit || found[p].Sy > limit;
        bool HasVagueHeight(int p) => found[p].Sz > limit;
    }
}
