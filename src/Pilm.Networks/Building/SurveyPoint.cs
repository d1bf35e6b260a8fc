namespace Pilm.Networks;

/// <summary>
/// A point for a <see cref="SurveyNetworkBuilder"/>. Its coordinates are only a start unless they are
/// <see cref="Fixed"/> or have a <see cref="Sigma"/>. Those left null are derived from the observations.
/// </summary>
/// <param name="id">Its name. Outer blanks are dropped.</param>
public sealed class SurveyPoint(string id)
{
    /// <summary>Its name.</summary>
    public string Id { get; } = id;

    /// <summary>A code or a remark on one line, which the result repeats.</summary>
    public string? Description { get; init; }

    /// <summary>East, in metres.</summary>
    public double? X { get; init; }

    /// <summary>North, in metres.</summary>
    public double? Y { get; init; }

    /// <summary>Up, in metres. In a map projection it counts from the geoid.</summary>
    public double? Z { get; init; }

    /// <summary>In degrees, whatever the unit of the observed angles.</summary>
    public double? Latitude { get; init; }

    /// <inheritdoc cref="Latitude"/>
    public double? Longitude { get; init; }

    /// <summary>Beside a latitude and a longitude: metres above the surface that the layout names.</summary>
    public double? Height { get; init; }

    /// <summary>The coordinates that are held as given.</summary>
    public PointParts Fixed { get; init; }

    /// <summary>The coordinates with which it holds a free network in place.</summary>
    public PointParts Datum { get; init; }

    /// <summary>Makes each given coordinate an observation too, with this standard deviation in metres.</summary>
    public double? Sigma { get; init; }

    /// <summary>Where it lies on a map, in that map's own coordinates. NaN says that it is no vertex.</summary>
    public (double X, double Y)? OnMap { get; init; }
}
