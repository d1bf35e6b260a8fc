using System.Numerics;

namespace Pilm.Networks.Geodesy;

/// <summary>A linear map of the plane, by rows. It takes and gives vectors as x + iy.</summary>
internal readonly record struct Matrix2(double Xx, double Xy, double Yx, double Yy)
{
    // In metres: short against the earth's radius, and long against the rounding of coordinates.
    private const double DifferenceStep = 1;

    public static Matrix2 Identity => Diagonal(1, 1);

    public Matrix2 Transposed => new(Xx, Yx, Xy, Yy);

    public double Determinant => Xx * Yy - Xy * Yx;

    public static Complex operator *(Matrix2 map, Complex vector) =>
        new(map.Xx * vector.Real + map.Xy * vector.Imaginary, map.Yx * vector.Real + map.Yy * vector.Imaginary);

    public static Matrix2 operator *(Matrix2 outer, Matrix2 inner) =>
        OfColumns(outer * new Complex(inner.Xx, inner.Yx), outer * new Complex(inner.Xy, inner.Yy));

    public static Matrix2 Diagonal(double x, double y) => new(x, 0, 0, y);

    public static Matrix2 OfColumns(Complex first, Complex second) =>
        new(first.Real, second.Real, first.Imaginary, second.Imaginary);

    /// <summary>The Jacobian of a map between coordinates in metres, to about seven digits.</summary>
    public static Matrix2 SlopeOf(Func<Complex, Complex> map, Complex at)
    {
        Complex here = map(at);
        Complex alongX = map(at + DifferenceStep) - here;
        Complex alongY = map(at + DifferenceStep * Complex.ImaginaryOne) - here;
        return OfColumns(alongX / DifferenceStep, alongY / DifferenceStep);
    }

    public Matrix2 Inverse() => new(Yy / Determinant, -Xy / Determinant, -Yx / Determinant, Xx / Determinant);

    /// <summary>The row that gives this coordinate, as a vector.</summary>
    public Complex Row(Axis axis) => axis == Axis.X ? new Complex(Xx, Xy) : new Complex(Yx, Yy);
}
