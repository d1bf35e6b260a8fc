using System.Numerics;
using System.Runtime.CompilerServices;
using Pilm.Model.Derivatives;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Geodesy;

internal static class Mark
{
    /// <summary>The unknowns of a point in an equation on the ellipsoid: two of its chart, then its height.</summary>
    public const int Size = 3;

    public static Mark<Plain> At(Chart chart, Complex position, double height = 0) =>
        new(chart, position.Real, position.Imaginary, height);

    /// <summary>One of a term's points.</summary>
    /// <param name="chart">The network's.</param>
    /// <param name="x">The term's unknowns.</param>
    /// <param name="slot">Which of its points.</param>
    /// <param name="geoidHeight">What the height among the unknowns is counted from.</param>
    [MethodImpl(Inline)]
    public static Mark<T> Of<T>(Chart chart, ReadOnlySpan<T> x, int slot, double geoidHeight)
        where T : struct, IReal<T> => new(chart, x[Size * slot], x[Size * slot + 1], x[Size * slot + 2] + geoidHeight);
}

/// <summary>
/// A point in space, in the horizon of its chart's centre. Everything is worked out as a difference from that centre:
/// geocentric coordinates round to a nanometre, and that noise would keep a small network from converging.
/// </summary>
internal readonly struct Mark<T>
    where T : struct, IReal<T>
{
    private readonly T _tangentEast;
    private readonly T _tangentNorth;

    [MethodImpl(Hot)]
    public Mark(Chart chart, T first, T second, T height)
    {
        Matrix2 toTangent = chart.TangentPerUnknown;
        _tangentEast = toTangent.Xx * first + toTangent.Xy * second;
        _tangentNorth = toTangent.Yx * first + toTangent.Yy * second;
        T square = _tangentEast * _tangentEast + _tangentNorth * _tangentNorth;
        T share = 2 / (1 + square);
        var tilt = new Triple<T>(share * _tangentEast, share * _tangentNorth, -(share * square));
        Up = new Triple<T>(tilt.X, tilt.Y, 1 + tilt.Z);
        Height = height;

        // The foot lies ν along the normal from the point of the axis that is e² ν sin φ below the earth's centre.
        Coordinates axis = chart.PolarAxis;
        T sineChange = tilt.Dot(axis);
        T sine = axis.Z + sineChange;
        T radiusChange = RadiusChange(chart, sine, sineChange);
        T dropChange = chart.SquaredEccentricity * (radiusChange * sine + chart.CentralRadius * sineChange);
        Foot = new Triple<T>(
            (chart.CentralRadius + radiusChange) * tilt.X,
            (chart.CentralRadius + radiusChange) * tilt.Y - axis.Y * dropChange,
            chart.CentralRadius * tilt.Z + radiusChange * Up.Z - axis.Z * dropChange
        );
    }

    /// <summary>The unit normal.</summary>
    public Triple<T> Up { get; }

    /// <summary>Where the normal meets the ellipsoid.</summary>
    public Triple<T> Foot { get; }

    /// <summary>Above the ellipsoid.</summary>
    public T Height { get; }

    public Triple<T> Position
    {
        [MethodImpl(Hot)]
        get => Foot + Height * Up;
    }

    /// <summary>
    /// The centre's east, carried here along the great circle. It needs no north, and so serves a pole.
    /// </summary>
    public Triple<T> FirstAxis => new(1 - _tangentEast * Up.X, -(_tangentEast * Up.Y), -Up.X);

    /// <summary>The same for the centre's north.</summary>
    public Triple<T> SecondAxis => new(-(_tangentNorth * Up.X), 1 - _tangentNorth * Up.Y, -Up.Y);

    /// <summary>A vector along this mark's two axes and its normal.</summary>
    [MethodImpl(Hot)]
    public Triple<T> Seen(in Triple<T> vector) => new(FirstAxis.Dot(vector), SecondAxis.Dot(vector), Up.Dot(vector));

    /// <summary>The sight to another mark, as this one sees it.</summary>
    public Triple<T> SightTo(in Mark<T> target) => Seen(target.Position - Position);

    public T Latitude(Chart chart)
    {
        Triple<T> normal = GeocentricNormal(chart);
        return new Triple<T>(normal.LevelLength, normal.Z, 0).Bearing;
    }

    public T Longitude(Chart chart) => GeocentricNormal(chart).Bearing;

    /// <summary>The geodetic azimuth of a sight from here.</summary>
    public T AzimuthOf(in Triple<T> sight, Chart chart)
    {
        var north = new Triple<T>(FirstAxis.Dot(chart.PolarAxis), SecondAxis.Dot(chart.PolarAxis), 0);
        return north.Bearing - sight.Bearing;
    }

    private Triple<T> GeocentricNormal(Chart chart)
    {
        var (east, north, up) = chart.Frame;
        return new Triple<T>(
            Up.Dot(new Coordinates(east.X, north.X, up.X)),
            Up.Dot(new Coordinates(east.Y, north.Y, up.Y)),
            Up.Dot(chart.PolarAxis)
        );
    }

    // ν − ν₀ for ν = a / W, through W₀² − W², which needs no subtraction of near-equals.
    [MethodImpl(Inline)]
    private static T RadiusChange(Chart chart, T sine, T sineChange)
    {
        double centralW = chart.Ellipsoid.SemiMajorAxis / chart.CentralRadius;
        T w = Real.Sqrt(1 - chart.SquaredEccentricity * sine * sine);
        T squaresApart = chart.SquaredEccentricity * sineChange * (sine + chart.PolarAxis.Z);
        return chart.CentralRadius * squaresApart / (w * (w + centralW));
    }
}
