using Pilm.Sparse;

namespace Pilm.Networks.Loops;

/// <summary>An edge as a path passes it.</summary>
/// <param name="Number">Twice the edge's, and one more if it is passed from its end to its start.</param>
internal readonly record struct Step(int Number)
{
    public int Edge => Number / 2;

    public int Sign => Number % 2 == 0 ? 1 : -1;

    public Step Reversed => new(Number ^ 1);
}

/// <summary>Edges that each carry a difference between their nodes. One node stands for all that is known.</summary>
internal sealed class LoopGraph
{
    /// <summary>An edge from here gives its other node a value of its own, as a benchmark has.</summary>
    public const int Control = 0;

    // Where each step begins.
    private readonly int[] _origins;
    private readonly IndexLists _stepsFrom;

    public LoopGraph(int nodeCount, IEnumerable<(int From, int To)> edges)
    {
        List<int> origins = [];
        foreach (var (from, to) in edges)
            origins.AddRange(from, to);
        _origins = [.. origins];
        _stepsFrom = Indices.GroupByKey(_origins, nodeCount);
    }

    public int NodeCount => _stepsFrom.Count;

    public int EdgeCount => _origins.Length / 2;

    /// <summary>Where the nodes are the points in their order. No point stands for the control.</summary>
    public static int NodeOfPoint(int point) => point == Observation.None ? Control : Control + 1 + point;

    public static int PointOfNode(int node) => node - (Control + 1);

    public int OriginOf(Step step) => _origins[step.Number];

    public int EndOf(Step step) => OriginOf(step.Reversed);

    /// <summary>The numbers of the steps that leave a node.</summary>
    public ReadOnlySpan<int> StepsFrom(int node) => _stepsFrom[node];
}
