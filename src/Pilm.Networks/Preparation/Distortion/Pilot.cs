using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Networks.Jobs;
using Pilm.Networks.Statistics;

namespace Pilm.Networks.Preparation.Distortion;

/// <summary>
/// A first adjustment, in which the map holds each tied point only loosely. It shows which of them the survey places by
/// itself, as by a traverse from control that is not on the map.
/// </summary>
internal sealed class Pilot
{
    /// <summary>Of the ties, in metres.</summary>
    public const double TieSigma = 10;

    // In metres. The ties hold only a body of ten thousand points as well. A rougher survey is judged by its best.
    private const double MaxAnchorSigma = 0.1;
    private const double MaxShareOfBest = 3;

    private const int MaxIterations = 30;

    public Pilot(Network network, PreparationOptions options)
    {
        Network copy = network.Copy();
        (copy.Map, copy.ListedPairs) = (null, null);
        var job = new NetworkJob(copy);
        var settings = new RunSettings { MaxIterations = MaxIterations };
        var run = new SolverRun(job, settings, new LocalHost(options.Threads, cancellation: options.Cancellation));
        SolverState last = run.Minimise();
        options.Cancellation.ThrowIfCancellationRequested();
        Result = job.AdjustmentOf(settings, run.Analyse(last, withPrecision: true));
    }

    public Adjustment Result { get; }

    /// <param name="ties">Of the points that observations connect with control.</param>
    public IEnumerable<Anchor> AnchorsAmong(MapTie[] ties)
    {
        if (Result.Precision is not { } precision || ties.Length == 0)
            return [];
        double best = ties.Min(tie => precision.LargestAPriori(tie.Point));
        double limit = Math.Max(MaxAnchorSigma, MaxShareOfBest * best);
        return ties.Select(tie => (Tie: tie, Sigma: precision.LargestAPriori(tie.Point)))
            .Where(each => each.Sigma <= limit)
            .Select(each => new Anchor(each.Tie, Result.PointAt(each.Tie.Point).Position, each.Sigma * each.Sigma));
    }
}
