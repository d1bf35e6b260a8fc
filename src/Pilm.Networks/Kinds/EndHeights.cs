using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>How far the two ends of a line lie above the ellipsoid where their height variables are zero.</summary>
internal readonly record struct EndHeights(double From, double To)
{
    /// <summary>The line itself, in the horizon of the chart's centre.</summary>
    public Triple<T> Between<T>(Chart chart, ReadOnlySpan<T> x)
        where T : struct, IReal<T> => Mark.Of(chart, x, 1, To).Position - Mark.Of(chart, x, 0, From).Position;
}
