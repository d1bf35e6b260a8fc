using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Bundle;

/// <summary>
/// Where a camera would see a point, less the pixel at which it did. The camera is a rotation vector, a
/// translation, a focal length and two coefficients of radial distortion; it looks down its −z.
/// </summary>
internal readonly record struct Reprojection(double PixelX, double PixelY) : IAnalyticResidual
{
    public const int CameraSize = 9;
    public const int PointSize = 3;

    // Where each parameter lies in x, and in a row of the Jacobian.
    private const int RotationAt = 0;
    private const int TranslationAt = 3;
    private const int FocalLengthAt = 6;
    private const int K1At = 7;
    private const int K2At = 8;
    private const int PointAt = CameraSize;

    public static int Count => 2;

    [MethodImpl(Hot)]
    public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals, Span<double> jacobian)
    {
        var w = Vector3D.Of(x.Slice(RotationAt, 3));
        var p = Vector3D.Of(x.Slice(PointAt, 3));
        double focalLength = x[FocalLengthAt];
        double k1 = x[K1At];
        double k2 = x[K2At];

        double squaredAngle = w.Dot(w);
        var (a, b, aSlope, bSlope) = Rodrigues.At(squaredAngle);
        Vector3D wp = w.Cross(p);
        Vector3D wwp = w.Cross(wp);
        Vector3D inCamera = p + a * wp + b * wwp + Vector3D.Of(x.Slice(TranslationAt, 3));

        double inverseDepth = -1 / inCamera.Z;
        double u = inCamera.X * inverseDepth;
        double v = inCamera.Y * inverseDepth;
        double r2 = u * u + v * v;
        double distortion = 1 + r2 * (k1 + r2 * k2);
        double scale = focalLength * distortion;
        residuals[0] = scale * u - PixelX;
        residuals[1] = scale * v - PixelY;

        // The chain rule, backwards. Each "by" is the derivative of this row's residual by that quantity.
        double scaleSlope = 2 * focalLength * (k1 + 2 * r2 * k2);
        for (int row = 0; row < Count; row++)
        {
            double projected = row == 0 ? u : v;
            double byU = scaleSlope * projected * u + (1 - row) * scale;
            double byV = scaleSlope * projected * v + row * scale;
            Vector3D byInCamera = inverseDepth * new Vector3D(byU, byV, byU * u + byV * v);
            double alongW = 2 * (aSlope * byInCamera.Dot(wp) + bSlope * byInCamera.Dot(wwp) - b * byInCamera.Dot(p));
            double axial = b * w.Dot(byInCamera);
            Vector3D byRotation = a * p.Cross(byInCamera) + b * w.Dot(p) * byInCamera + axial * p + alongW * w;
            Vector3D byPoint = (1 - b * squaredAngle) * byInCamera + a * byInCamera.Cross(w) + axial * w;

            Span<double> derivatives = jacobian.Slice(row * (CameraSize + PointSize), CameraSize + PointSize);
            byRotation.Write(derivatives, RotationAt);
            byInCamera.Write(derivatives, TranslationAt);
            derivatives[FocalLengthAt] = distortion * projected;
            derivatives[K1At] = focalLength * r2 * projected;
            derivatives[K2At] = focalLength * r2 * r2 * projected;
            byPoint.Write(derivatives, PointAt);
        }
    }

    /// <summary>
    /// The coefficients of Rodrigues' formula R p = p + A (w × p) + B w × (w × p), and their derivatives by the
    /// squared angle, in which they are smooth at no rotation.
    /// </summary>
    private readonly record struct Rodrigues(double A, double B, double ASlope, double BSlope)
    {
        // Below this the closed forms lose their digits by cancellation, and Taylor series take over.
        private const double SmallSquaredAngle = 1e-6;

        [MethodImpl(Inline)]
        public static Rodrigues At(double s)
        {
            if (s < SmallSquaredAngle)
                return new Rodrigues(1 - s / 6, 0.5 - s / 24, s / 60 - 1.0 / 6, s / 360 - 1.0 / 24);
            double angle = Math.Sqrt(s);
            var (sin, cos) = Math.SinCos(angle);
            double a = sin / angle;
            double b = (1 - cos) / s;
            return new Rodrigues(a, b, (cos - a) / (2 * s), (a / 2 - b) / s);
        }
    }
}
