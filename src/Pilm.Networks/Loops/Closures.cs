using MathNet.Numerics.Distributions;

namespace Pilm.Networks.Loops;

/// <summary>The misclosures of a prepared network, which need no adjustment.</summary>
/// <param name="Count">How many loops and lines were closed.</param>
/// <param name="UnclosedCount">How many more there are, which would have taken too long to trace.</param>
/// <param name="Worst">By their ratios, the largest first.</param>
internal sealed record Closures(int Count, int UnclosedCount, Closure[] Worst)
{
    // Of any false alarm in a whole network.
    private const double Risk = 0.01;

    /// <summary>What chance rarely exceeds in so many loops. A vector's ratio spreads less than a number's.</summary>
    public double CriticalRatio => Normal.InvCDF(0, 1, 1 - Risk / (2 * Math.Max(1, Count)));

    /// <param name="network">With its starting values.</param>
    /// <param name="kept">How many of the worst are wanted.</param>
    public static Closures Of(Network network, int kept)
    {
        var discrepancies = new Discrepancies(network);
        if (network.Reference is not null && network.HasHeight)
            discrepancies = new Discrepancies(RefinedHeights.Of(discrepancies));
        var budget = new SearchBudget(network.Observations.Length);
        IEnumerable<Closure> all = DifferenceLoops.AllOf(discrepancies, budget);
        if (network.HasPlane)
        {
            var control = new PlaneControl(discrepancies);
            var bearings = new Bearings(discrepancies, control, budget);
            all = all.Concat(bearings.Closures())
                .Concat(new Traverses(discrepancies, control, bearings, budget).Closures());
        }

        var worst = new PriorityQueue<Closure, double>();
        int count = 0;
        foreach (Closure closure in all.Where(closure => double.IsFinite(closure.Ratio)))
        {
            count++;
            if (worst.Count < kept)
                worst.Enqueue(closure, closure.Ratio);
            else
                worst.EnqueueDequeue(closure, closure.Ratio);
        }
        IEnumerable<Closure> found = worst.UnorderedItems.Select(item => item.Element);
        return new Closures(count, budget.AbandonedCount, [.. found.OrderByDescending(closure => closure.Ratio)]);
    }
}
