using Pilm.Networks.Kinds;

namespace Pilm.Networks.Reduction;

/// <summary>What was measured along each line, whichever way and by whichever kind.</summary>
internal sealed class MeasuredLines
{
    private const int AxisCount = 3;

    private readonly Dictionary<((int, int) Ends, Sort Sort), int> _first = [];

    /// <summary>Of the observations in use.</summary>
    public MeasuredLines(Network network)
        : this(network.Observations, network.Layout, observation => observation.IsInUse) { }

    public MeasuredLines(ReadOnlySpan<Observation> observations, Layout layout, Predicate<Observation> counts)
    {
        Sort?[] sorts = Array.ConvertAll(ObservationKind.All, kind => SortOf(kind, layout));
        for (int index = 0; index < observations.Length; index++)
        {
            Observation observation = observations[index];
            if (sorts[observation.Kind.Number] is { } sort && counts(observation))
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
        if (kind.IsDistance)
            return kind.IsSightInSpace(layout) ? Sort.Slope : Sort.Horizontal;
        if (kind is IVerticalAngle)
            return Sort.VerticalAngle;
        if (kind.VectorAxis is { } axis)
            return Sort.Component + (int)axis;
        return kind == ObservationKind.Dh ? Sort.Levelled : null;
    }

    /// <summary>The index of the first such observation.</summary>
    public int? Find(int from, int to, Sort sort) =>
        _first.TryGetValue(((Math.Min(from, to), Math.Max(from, to)), sort), out int index) ? index : null;

    /// <summary>A horizontal distance, or else a slope distance.</summary>
    public int? FindDistance(int from, int to) => Find(from, to, Sort.Horizontal) ?? Find(from, to, Sort.Slope);

    /// <summary>What gives a slope distance its slope. An angle is best, since it runs along the same sight.</summary>
    public int? FindVertical(int from, int to) => Find(from, to, Sort.VerticalAngle) ?? Find(from, to, Sort.Levelled);

    /// <summary>The indices of a vector's x, y and z.</summary>
    public int?[] FindVector(int from, int to) =>
        [.. Enumerable.Range(0, AxisCount).Select(axis => Find(from, to, Sort.Component + axis))];
}
