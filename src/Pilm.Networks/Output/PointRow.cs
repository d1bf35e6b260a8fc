using System.Runtime.CompilerServices;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Statistics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Output;

/// <summary>
/// The figures of one point, in metres and degrees, for points.csv and the public API alike. A figure that the point or
/// its network lacks is NaN.
/// </summary>
internal readonly struct PointRow
{
    [MethodImpl(Hot)]
    public PointRow(Adjustment adjustment, int index)
        : this(adjustment.Network, index, adjustment.ShownAt(index), PrecisionOf(adjustment, index)) { }

    [MethodImpl(Hot)]
    public PointRow(Network network, int index, in Point point, in PointPrecision precision)
    {
        Position = InInputAxes(new Coordinates(point.X, point.Y, point.Z), network.Layout);

        var sigmas = new Coordinates(precision.Sx, precision.Sy, precision.Sz);
        Sigmas = network.IsGeographic ? sigmas : InInputAxes(sigmas, network.Layout);
        Adjusted = point;
        Precision = precision;
        if (network.Reference is not { } reference)
            return;

        var (place, aboveGeoid, height) = GeodeticPosition.Of(network, index, point);
        Latitude = place.Latitude / Angles.Degree;
        Longitude = place.Longitude / Angles.Degree;
        if (!network.IsGeographic)
            return;

        var (x, y, z) = reference.Ellipsoid.ToGeocentric(place, height);
        Position = new Coordinates(x, y, z);
        Height = height;
        OrthometricHeight = reference.HasGeoidAt(index) ? aboveGeoid : double.NaN;
    }

    /// <summary>In the input's axes; geocentric in a geographic network.</summary>
    public Coordinates Position { get; }

    /// <summary>Along the input's axes; east, north and up in a geographic network.</summary>
    public Coordinates Sigmas { get; }

    /// <summary>As the network keeps it.</summary>
    public Point Adjusted { get; }

    /// <summary>For its ellipse, whose azimuth is in radians.</summary>
    public PointPrecision Precision { get; }

    public double Latitude { get; } = double.NaN;

    public double Longitude { get; } = double.NaN;

    /// <summary>Above the ellipsoid.</summary>
    public double Height { get; } = double.NaN;

    public double OrthometricHeight { get; } = double.NaN;

    /// <summary>From a point's given coordinates, along the axes of <see cref="Sigmas"/>.</summary>
    [MethodImpl(Hot)]
    public static Coordinates ShiftOf(Adjustment adjustment, int index, in Point adjusted)
    {
        Coordinates shift = adjustment.ShiftOf(index, adjusted);
        if (!adjustment.Network.IsGeographic)
            return InInputAxes(shift, adjustment.Network.Layout);
        Matrix2 metresPerVariable = adjustment.Variables.MetresPerVariable(index, adjustment.X)!.Value;
        return new Coordinates(metresPerVariable * shift.InPlane, shift.Z);
    }

    [MethodImpl(Inline)]
    private static PointPrecision PrecisionOf(Adjustment adjustment, int index) =>
        adjustment.Precision is { } precision && !adjustment.IsWithheld(index)
            ? precision.Of(index)
            : PointPrecision.Unknown;

    [MethodImpl(Inline)]
    private static Coordinates InInputAxes(Coordinates kept, Layout layout) =>
        layout switch
        {
            Layout.X => new Coordinates(kept.Z, double.NaN, double.NaN),
            Layout.XY => kept with { Z = double.NaN },
            Layout.Z => new Coordinates(double.NaN, double.NaN, kept.Z),
            Layout.XYZ => kept,
        };
}
