namespace Pilm.Samples;

/// <summary>The second pose as the first one sees it, less what was measured.</summary>
internal readonly record struct PlaneEdge(double X, double Y, double Turn) : IResidual
{
    public static int Count => 3;

    public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
        where T : struct, IReal<T>
    {
        T east = x[3] - x[0];
        T north = x[4] - x[1];
        T cos = Real.Cos(x[2]);
        T sin = Real.Sin(x[2]);
        residuals[0] = cos * east + sin * north - X;
        residuals[1] = cos * north - sin * east - Y;
        residuals[2] = Real.WrapAngle(x[5] - x[2] - Turn);
    }
}

/// <summary>The same in space. Twice the vector part of a small turn is its angle about each axis.</summary>
internal readonly record struct SpaceEdge(double X, double Y, double Z, double Qx, double Qy, double Qz, double Qw)
    : IResidual
{
    public static int Count => 6;

    public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
        where T : struct, IReal<T>
    {
        UnitQuaternion<T> back = new UnitQuaternion<T>(x[3..7]).Inverse;
        var (east, north, up) = back.Rotate(x[7] - x[0], x[8] - x[1], x[9] - x[2]);
        residuals[0] = east - X;
        residuals[1] = north - Y;
        residuals[2] = up - Z;

        UnitQuaternion<T> error = new UnitQuaternion<T>(Qx, Qy, Qz, Qw).Inverse * back * new UnitQuaternion<T>(x[10..]);
        double twice = error.W.Value < 0 ? -2 : 2;
        residuals[3] = twice * error.X;
        residuals[4] = twice * error.Y;
        residuals[5] = twice * error.Z;
    }
}
