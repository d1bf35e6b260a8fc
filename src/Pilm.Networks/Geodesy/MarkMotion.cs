using System.Runtime.CompilerServices;
using Pilm.Model.Derivatives;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Geodesy;

/// <summary>How the position of a <see cref="Mark{T}"/> moves with each of its unknowns.</summary>
/// <param name="PerFirst">With the first of its chart.</param>
/// <param name="PerSecond">With the second.</param>
/// <param name="PerHeight">With its height.</param>
internal readonly record struct MarkMotion(Coordinates PerFirst, Coordinates PerSecond, Coordinates PerHeight)
{
    [MethodImpl(Hot)]
    public static MarkMotion Of(in Mark<Plain> mark, Chart chart)
    {
        Coordinates up = mark.Up.Value;
        Coordinates axis = chart.PolarAxis;
        double sine = up.Dot(axis);
        double squaredW = 1 - chart.SquaredEccentricity * sine * sine;
        double radius = chart.Ellipsoid.SemiMajorAxis / Math.Sqrt(squaredW);

        // A turn of the normal moves the mark by ν + h, and northwards by ν − ρ = ν e² cos²φ / W² less.
        Coordinates shortfall = radius * chart.SquaredEccentricity / squaredW * (axis - sine * up);
        double turnPerTangent = 1 + up.Z;
        Coordinates east = turnPerTangent * mark.FirstAxis.Value;
        Coordinates north = turnPerTangent * mark.SecondAxis.Value;
        Coordinates perEast = (radius + mark.Height.Value) * east - east.Dot(axis) * shortfall;
        Coordinates perNorth = (radius + mark.Height.Value) * north - north.Dot(axis) * shortfall;

        Matrix2 toTangent = chart.TangentPerUnknown;
        return new MarkMotion(
            toTangent.Xx * perEast + toTangent.Yx * perNorth,
            toTangent.Xy * perEast + toTangent.Yy * perNorth,
            up
        );
    }

    /// <summary>Writes the derivatives of something that has this gradient in space.</summary>
    [MethodImpl(Inline)]
    public void Chain(in Coordinates gradient, Span<double> derivatives)
    {
        derivatives[0] = gradient.Dot(PerFirst);
        derivatives[1] = gradient.Dot(PerSecond);
        derivatives[2] = gradient.Dot(PerHeight);
    }
}
