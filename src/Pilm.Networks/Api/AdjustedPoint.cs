using Pilm.Networks.Output;
using Pilm.Networks.Statistics;

namespace Pilm.Networks;

/// <summary>
/// A point of a result, as a row of points.csv has it. Lengths are metres. A figure is null if the network has none
/// such, or if that part of the point was left out. A fixed part has a standard deviation of zero, and after a
/// cancelled run no point has any.
/// </summary>
public sealed class AdjustedPoint
{
    private readonly PointRow _row;
    private readonly bool _isGeographic;

    internal AdjustedPoint(Adjustment adjustment, int index)
    {
        Network network = adjustment.Network;
        _row = new PointRow(adjustment, index);
        _isGeographic = network.IsGeographic;
        Id = network.Ids[index];
        Description = network.Descriptions[index];
        IsLeftOut = network.Points[index].PartsInUse == Parts.None;
        IsProvisional = !adjustment.IsFinal;
        IsUnchecked = adjustment.IsUnchecked(index);
        Places =
        [
            .. adjustment
                .PlacesOf(index)
                .Select(place => new PointPlace(new PointRow(network, index, place, PointPrecision.Unknown).Position)),
        ];
        PointPrecision precision = _row.Precision;
        Ellipse = double.IsFinite(precision.Major)
            ? new ErrorEllipse(precision.Major, precision.Minor, precision.Azimuth / Angles.Degree)
            : null;
    }

    /// <summary>Its name in the input.</summary>
    public string Id { get; }

    /// <summary>Its code and its description in the input, with a blank between them. It may be empty.</summary>
    public string Description { get; }

    /// <summary>Whether all of it took no part in the adjustment, so that it has no figures.</summary>
    public bool IsLeftOut { get; }

    /// <summary>Whether these figures are not final: see <see cref="AdjustedNetwork.IsUsable"/>.</summary>
    public bool IsProvisional { get; }

    /// <summary>Whether a mistake in an observation could move it far without failing any test.</summary>
    public bool IsUnchecked { get; }

    /// <summary>
    /// Empty unless its observations allow it several places. It then has no other figures, unless
    /// <see cref="AdjustmentOptions.KeepAmbiguous"/> gives it those of the first.
    /// </summary>
    public IReadOnlyList<PointPlace> Places { get; }

    /// <summary>In the input's own axes; geocentric for a network in latitude and longitude, or DynAdjust's.</summary>
    public double? X => Figure.OrNull(_row.Position.X);

    /// <inheritdoc cref="X"/>
    public double? Y => Figure.OrNull(_row.Position.Y);

    /// <inheritdoc cref="X"/>
    public double? Z => Figure.OrNull(_row.Position.Z);

    /// <summary>In degrees, for any network that is not flat.</summary>
    public double? Latitude => Figure.OrNull(_row.Latitude);

    /// <inheritdoc cref="Latitude"/>
    public double? Longitude => Figure.OrNull(_row.Longitude);

    /// <summary>Above the ellipsoid, where the coordinates are geocentric.</summary>
    public double? EllipsoidalHeight => Figure.OrNull(_row.Height);

    /// <summary>Above the geoid, where the coordinates are geocentric and a geoid was given.</summary>
    public double? OrthometricHeight => Figure.OrNull(_row.OrthometricHeight);

    /// <summary>The standard deviation of that coordinate, unless it is geocentric.</summary>
    public double? SigmaX => AlongAxis(_row.Sigmas.X);

    /// <inheritdoc cref="SigmaX"/>
    public double? SigmaY => AlongAxis(_row.Sigmas.Y);

    /// <inheritdoc cref="SigmaX"/>
    public double? SigmaZ => AlongAxis(_row.Sigmas.Z);

    /// <summary>The standard deviation in the point's own horizon, where the coordinates are geocentric.</summary>
    public double? SigmaEast => InHorizon(_row.Sigmas.X);

    /// <inheritdoc cref="SigmaEast"/>
    public double? SigmaNorth => InHorizon(_row.Sigmas.Y);

    /// <inheritdoc cref="SigmaEast"/>
    public double? SigmaUp => InHorizon(_row.Sigmas.Z);

    /// <summary>Its standard error ellipse.</summary>
    public ErrorEllipse? Ellipse { get; }

    private double? AlongAxis(double sigma) => _isGeographic ? null : Figure.OrNull(sigma);

    private double? InHorizon(double sigma) => _isGeographic ? Figure.OrNull(sigma) : null;
}
