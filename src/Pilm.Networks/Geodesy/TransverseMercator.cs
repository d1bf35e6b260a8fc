using System.Numerics;

namespace Pilm.Networks.Geodesy;

/// <summary>
/// By Krüger's series in the third flattening, to the sixth order as in Karney, "Transverse Mercator with an accuracy
/// of a few nanometers".
/// </summary>
internal sealed class TransverseMercator : ConformalMap
{
    // The series is a thousandth of the whole, and Newton's method doubles the digits.
    private const int NewtonSteps = 3;

    // Row j holds the coefficients of n to the power j + 1 and upwards.
    private static readonly double[][] Series =
    [
        [1.0 / 2, -2.0 / 3, 5.0 / 16, 41.0 / 180, -127.0 / 288, 7891.0 / 37800],
        [13.0 / 48, -3.0 / 5, 557.0 / 1440, 281.0 / 630, -1983433.0 / 1935360],
        [61.0 / 240, -103.0 / 140, 15061.0 / 26880, 167603.0 / 181440],
        [49561.0 / 161280, -179.0 / 168, 6601661.0 / 7257600],
        [34729.0 / 80640, -3418889.0 / 1995840],
        [212378941.0 / 319334400],
    ];

    private readonly double[] _amplitudes;
    private readonly double _rectifyingRadius;
    private readonly double _northingOfOrigin;

    public TransverseMercator(Ellipsoid ellipsoid, ProjectionParameters parameters)
        : base(ellipsoid)
    {
        double n = ellipsoid.Flattening / (2 - ellipsoid.Flattening);
        _amplitudes = [.. Series.Select((row, j) => row.Select((factor, k) => factor * Math.Pow(n, j + k + 1)).Sum())];
        double lengthening = 1 + n * n / 4 + Math.Pow(n, 4) / 64 + Math.Pow(n, 6) / 256;
        _rectifyingRadius = ellipsoid.SemiMajorAxis / (1 + n) * lengthening;
        _northingOfOrigin = FromIsometric(ellipsoid.IsometricLatitude(parameters.Origin.Latitude)).Real;
    }

    protected override Complex FromIsometric(Complex isometric)
    {
        double tangent = Math.Sinh(isometric.Real);
        var (sine, cosine) = Math.SinCos(isometric.Imaginary);
        var onSphere = new Complex(Math.Atan2(tangent, cosine), Math.Asinh(sine / double.Hypot(tangent, cosine)));
        return _rectifyingRadius * Rectify(onSphere).Value - _northingOfOrigin;
    }

    protected override Complex ToIsometric(Complex grid)
    {
        Complex rectified = (grid + _northingOfOrigin) / _rectifyingRadius;
        Complex onSphere = rectified;
        for (int step = 0; step < NewtonSteps; step++)
        {
            var (value, slope) = Rectify(onSphere);
            onSphere -= (value - rectified) / slope;
        }
        double across = Math.Sinh(onSphere.Imaginary);
        var (sine, cosine) = Math.SinCos(onSphere.Real);
        return new Complex(Math.Asinh(sine / double.Hypot(across, cosine)), Math.Atan2(across, cosine));
    }

    private (Complex Value, Complex Slope) Rectify(Complex onSphere)
    {
        Complex firstSine = Complex.Sin(2 * onSphere);
        Complex firstCosine = Complex.Cos(2 * onSphere);
        var (sine, cosine) = (firstSine, firstCosine);
        Complex sum = 0;
        Complex slope = 1;
        for (int j = 0; j < _amplitudes.Length; j++)
        {
            sum += _amplitudes[j] * sine;
            slope += 2 * (j + 1) * _amplitudes[j] * cosine;
            (sine, cosine) = (sine * firstCosine + cosine * firstSine, cosine * firstCosine - sine * firstSine);
        }
        return (onSphere + sum, slope);
    }
}
