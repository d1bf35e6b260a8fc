namespace Pilm.Networks;

/// <summary>What was measured along each line, whichever way: the first observation of each sort.</summary>
internal sealed class MeasuredLines
{
    private const int AxisCount = 3;

    private readonly Dictionary<((int, int) Ends, Sort Sort), int> _first = [];

    public MeasuredLines(Network network)
    {
        for (int index = 0; index < network.Observations.Length; index++)
        {
            ref readonly Observation observation = ref network.Observations[index];
            if (observation.IsInUse && SortOf(observation.Kind, network.Layout) is { } sort)
                _first.TryAdd((observation.Ends, sort), index);
        }
    }

    public enum Sort
    {
        Horizontal,
        Slope,
        VerticalAngle,
        Levelled,

        /// <summary>The x of a vector. Its y and z follow.</summary>
        Component,
    }

    /// <summary>Null for a kind that says nothing about the length of a line.</summary>
    public static Sort? SortOf(ObservationKind kind, Layout layout)
    {
        if (kind.IsDistance || kind.IsReducedDistance)
            return kind.HasLift(layout) ? Sort.Slope : Sort.Horizontal;
        if (kind.IsAngular)
            return kind.HasLift(layout) ? Sort.VerticalAngle : null;
        if (kind.VectorAxis is { } axis)
            return Sort.Component + (int)axis;
        return kind == ObservationKind.Dh ? Sort.Levelled : null;
    }

    /// <summary>The index of an observation.</summary>
    public int? Find(int from, int to, Sort sort) =>
        _first.TryGetValue(((Math.Min(from, to), Math.Max(from, to)), sort), out int index) ? index : null;

    /// <summary>The indices of a vector's x, y and z.</summary>
    public int?[] FindVector(int from, int to) =>
        [.. Enumerable.Range(0, AxisCount).Select(axis => Find(from, to, Sort.Component + axis))];
}
