using Pilm.Maps.Results;
using Pilm.Networks;

namespace Pilm.Maps;

/// <summary>A vertex of an <see cref="AdjustedMap"/>, however many features share it.</summary>
public sealed class MapVertex
{
    internal MapVertex(NewMap map, int vertex)
    {
        Before = (map.Drawing.Vertices[vertex].Real, map.Drawing.Vertices[vertex].Imaginary);
        After = (map.Vertices[vertex].Real, map.Vertices[vertex].Imaginary);
        Shift = (map.ShiftOf(vertex).Real, map.ShiftOf(vertex).Imaginary);
        Point = map.PointAt(vertex);
        var (major, minor, azimuth) = map.Ellipses[vertex];
        Ellipse = double.IsFinite(major) ? new ErrorEllipse(major, minor, azimuth / Angles.Degree) : null;
    }

    /// <summary>In the map's own coordinates.</summary>
    public (double X, double Y) Before { get; }

    /// <inheritdoc cref="Before"/>
    public (double X, double Y) After { get; }

    /// <summary>In metres.</summary>
    public (double East, double North) Shift { get; }

    /// <summary>The id of the first point that is tied to it.</summary>
    public string? Point { get; }

    /// <summary>Its standard error ellipse. Null after a cancelled run.</summary>
    public ErrorEllipse? Ellipse { get; }
}
