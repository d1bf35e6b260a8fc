using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Bundle;

/// <summary>
/// Where a camera would see a point, less the pixel at which it did. The camera is a rotation vector, a
/// translation, a focal length and two coefficients of radial distortion; it looks down its −z.
/// </summary>
internal readonly record struct Reprojection(double PixelX, double PixelY) : IAnalyticResidual
{
    public const int CameraSize = 9,
        PointSize = 3;

    public static int Count => 2;

    [MethodImpl(Hot)]
    public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals, Span<double> jacobian)
    {
        // Rodrigues' formula in the squared angle s, which is smooth at no rotation: R p = p + a (w × p) + b w × (w × p).
        Triple w = new(x[0], x[1], x[2]),
            p = new(x[9], x[10], x[11]),
            once = w.Cross(p),
            twice = w.Cross(once);
        double s = w.Dot(w),
            angle = Math.Sqrt(s);
        var (sin, cos) = Math.SinCos(angle);
        var (a, b) = s < 1e-6 ? (1 - s / 6, 0.5 - s / 24) : (sin / angle, (1 - cos) / s);
        var (aSlope, bSlope) =
            s < 1e-6 ? (s / 60 - 1.0 / 6, s / 360 - 1.0 / 24) : ((cos - a) / (2 * s), (a / 2 - b) / s);

        Triple seen = p + a * once + b * twice + new Triple(x[3], x[4], x[5]);
        double nearness = -1 / seen.Z,
            u = seen.X * nearness,
            v = seen.Y * nearness,
            radius = u * u + v * v;
        double distortion = 1 + radius * (x[7] + radius * x[8]),
            scale = x[6] * distortion,
            growth = 2 * x[6] * (x[7] + 2 * radius * x[8]);
        (residuals[0], residuals[1]) = (scale * u - PixelX, scale * v - PixelY);

        for (int row = 0; row < Count; row++)
        {
            Span<double> slopes = jacobian.Slice(row * (CameraSize + PointSize), CameraSize + PointSize);
            double own = row == 0 ? u : v,
                byU = growth * own * u + (1 - row) * scale,
                byV = growth * own * v + row * scale;
            Triple bySeen = nearness * new Triple(byU, byV, byU * u + byV * v);
            double byAngle = 2 * (aSlope * bySeen.Dot(once) + bSlope * bySeen.Dot(twice) - b * bySeen.Dot(p));
            (slopes[0], slopes[1], slopes[2]) =
                a * p.Cross(bySeen) + b * w.Dot(p) * bySeen + b * w.Dot(bySeen) * p + byAngle * w;
            (slopes[3], slopes[4], slopes[5]) = bySeen;
            (slopes[6], slopes[7], slopes[8]) = (distortion * own, x[6] * radius * own, x[6] * radius * radius * own);
            (slopes[9], slopes[10], slopes[11]) = (1 - b * s) * bySeen + a * bySeen.Cross(w) + b * w.Dot(bySeen) * w;
        }
    }

    private readonly record struct Triple(double X, double Y, double Z)
    {
        [MethodImpl(Inline)]
        public static Triple operator +(Triple a, Triple b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

        [MethodImpl(Inline)]
        public static Triple operator *(double factor, Triple a) => new(factor * a.X, factor * a.Y, factor * a.Z);

        [MethodImpl(Inline)]
        public double Dot(Triple b) => X * b.X + Y * b.Y + Z * b.Z;

        [MethodImpl(Inline)]
        public Triple Cross(Triple b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);
    }
}
