using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Bundle;

/// <summary>
/// Where a camera would see a point, less the pixel at which it did. The camera is a rotation vector, a
/// translation, a focal length and two coefficients of radial distortion; it looks down its −z.
/// </summary>
internal readonly record struct Reprojection(double PixelX, double PixelY) : IResidual
{
    public const int CameraSize = 9, PointSize = 3;

    public static int Count => 2;

    [MethodImpl(Hot)]
    public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals) where T : struct, IReal<T>
    {
        // Rodrigues' formula in the squared angle s, which is smooth at no rotation: R p = p + a (w × p) + b w × (w × p).
        T squared = x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
        double s = squared.Value, angle = Math.Sqrt(s);
        var (sin, cos) = Math.SinCos(angle);
        T a = s < 1e-6 ? T.Chain(squared, 1 - s / 6, s / 60 - 1.0 / 6) : T.Chain(squared, sin / angle, (cos - sin / angle) / (2 * s));
        T b = s < 1e-6 ? T.Chain(squared, 0.5 - s / 24, s / 360 - 1.0 / 24) : T.Chain(squared, (1 - cos) / s, (a.Value / 2 - (1 - cos) / s) / s);

        T cx = x[1] * x[11] - x[2] * x[10], cy = x[2] * x[9] - x[0] * x[11], cz = x[0] * x[10] - x[1] * x[9];
        T depth = -(x[11] + a * cz + b * (x[0] * cy - x[1] * cx) + x[5]);
        T u = (x[9] + a * cx + b * (x[1] * cz - x[2] * cy) + x[3]) / depth, v = (x[10] + a * cy + b * (x[2] * cx - x[0] * cz) + x[4]) / depth;
        T radius = u * u + v * v, scale = x[6] * (1 + radius * (x[7] + radius * x[8]));
        residuals[0] = scale * u - PixelX;
        residuals[1] = scale * v - PixelY;
    }
}
