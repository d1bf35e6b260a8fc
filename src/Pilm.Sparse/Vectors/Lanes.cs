using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Vectors;

/// <summary>One AVX-512 register.</summary>
internal unsafe struct Lanes512(Vector512<double> lanes) : ILanes<Lanes512>
{
    private Vector512<double> _lanes = lanes;

    public static int Count => 8;

    [MethodImpl(Inline)]
    public static Lanes512 Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(Inline)]
    public static Lanes512 Load(float* source) => new(Vector512.WidenLower(Vector256.Load(source).ToVector512Unsafe()));

    [MethodImpl(Inline)]
    public static Lanes512 Broadcast(double value) => new(Vector512.Create(value));

    [MethodImpl(Inline)]
    public static void SubtractProduct(ref Lanes512 sum, Lanes512 a, Lanes512 b)
    {
        if (Avx512F.IsSupported)
            sum._lanes = Avx512F.FusedMultiplyAddNegated(a._lanes, b._lanes, sum._lanes);
        else
            sum._lanes = Vector512.MultiplyAddEstimate(-a._lanes, b._lanes, sum._lanes);
    }

    [MethodImpl(Inline)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a._lanes + b._lanes);

    [MethodImpl(Inline)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a._lanes * b._lanes);

    [MethodImpl(Inline)]
    public static void Store(Lanes512 value, double* target) => value._lanes.Store(target);

    [MethodImpl(Inline)]
    public static void Store(Lanes512 value, float* target) =>
        Vector512.Narrow(value._lanes, value._lanes).GetLower().Store(target);

    [MethodImpl(Inline)]
    public static double Sum(Lanes512 value) => Lanes256.Sum(new(value._lanes.GetLower() + value._lanes.GetUpper()));
}

/// <summary>One AVX2 register.</summary>
internal unsafe struct Lanes256(Vector256<double> lanes) : ILanes<Lanes256>
{
    private Vector256<double> _lanes = lanes;

    public static int Count => 4;

    [MethodImpl(Inline)]
    public static Lanes256 Load(double* source) => new(Vector256.Load(source));

    [MethodImpl(Inline)]
    public static Lanes256 Load(float* source) =>
        Avx.IsSupported
            ? new(Avx.ConvertToVector256Double(Vector128.Load(source)))
            : new(Vector256.WidenLower(Vector128.Load(source).ToVector256Unsafe()));

    [MethodImpl(Inline)]
    public static Lanes256 Broadcast(double value) => new(Vector256.Create(value));

    [MethodImpl(Inline)]
    public static void SubtractProduct(ref Lanes256 sum, Lanes256 a, Lanes256 b)
    {
        if (Fma.IsSupported)
            sum._lanes = Fma.MultiplyAddNegated(a._lanes, b._lanes, sum._lanes);
        else
            sum._lanes = Vector256.MultiplyAddEstimate(-a._lanes, b._lanes, sum._lanes);
    }

    [MethodImpl(Inline)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a._lanes + b._lanes);

    [MethodImpl(Inline)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a._lanes * b._lanes);

    [MethodImpl(Inline)]
    public static void Store(Lanes256 value, double* target) => value._lanes.Store(target);

    [MethodImpl(Inline)]
    public static void Store(Lanes256 value, float* target)
    {
        if (Avx.IsSupported)
            Avx.ConvertToVector128Single(value._lanes).Store(target);
        else
            Vector256.Narrow(value._lanes, value._lanes).GetLower().Store(target);
    }

    [MethodImpl(Inline)]
    public static double Sum(Lanes256 value) => Lanes128.Sum(new(value._lanes.GetLower() + value._lanes.GetUpper()));
}

/// <summary>One NEON or SSE register.</summary>
internal unsafe struct Lanes128(Vector128<double> lanes) : ILanes<Lanes128>
{
    private Vector128<double> _lanes = lanes;

    public static int Count => 2;

    [MethodImpl(Inline)]
    public static Lanes128 Load(double* source) => new(Vector128.Load(source));

    [MethodImpl(Inline)]
    public static Lanes128 Load(float* source) =>
        new(Vector128.WidenLower(Vector128.CreateScalarUnsafe(*(double*)source).AsSingle()));

    [MethodImpl(Inline)]
    public static Lanes128 Broadcast(double value) => new(Vector128.Create(value));

    [MethodImpl(Inline)]
    public static void SubtractProduct(ref Lanes128 sum, Lanes128 a, Lanes128 b)
    {
        if (AdvSimd.Arm64.IsSupported)
            sum._lanes = AdvSimd.Arm64.FusedMultiplySubtract(sum._lanes, a._lanes, b._lanes);
        else
            sum._lanes = Vector128.MultiplyAddEstimate(-a._lanes, b._lanes, sum._lanes);
    }

    [MethodImpl(Inline)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a._lanes + b._lanes);

    [MethodImpl(Inline)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a._lanes * b._lanes);

    [MethodImpl(Inline)]
    public static void Store(Lanes128 value, double* target) => value._lanes.Store(target);

    [MethodImpl(Inline)]
    public static void Store(Lanes128 value, float* target) =>
        *(double*)target = Vector128.Narrow(value._lanes, value._lanes).AsDouble().ToScalar();

    [MethodImpl(Inline)]
    public static double Sum(Lanes128 value) => value._lanes[0] + value._lanes[1];
}

/// <summary>The fallback without vector instructions.</summary>
internal unsafe struct OneLane(double lane) : ILanes<OneLane>
{
    private double _lane = lane;

    public static int Count => 1;

    [MethodImpl(Inline)]
    public static OneLane Load(double* source) => new(*source);

    [MethodImpl(Inline)]
    public static OneLane Load(float* source) => new(*source);

    [MethodImpl(Inline)]
    public static OneLane Broadcast(double value) => new(value);

    [MethodImpl(Inline)]
    public static void SubtractProduct(ref OneLane sum, OneLane a, OneLane b) =>
        sum._lane = double.MultiplyAddEstimate(-a._lane, b._lane, sum._lane);

    [MethodImpl(Inline)]
    public static OneLane operator +(OneLane a, OneLane b) => new(a._lane + b._lane);

    [MethodImpl(Inline)]
    public static OneLane operator *(OneLane a, OneLane b) => new(a._lane * b._lane);

    [MethodImpl(Inline)]
    public static void Store(OneLane value, double* target) => *target = value._lane;

    [MethodImpl(Inline)]
    public static void Store(OneLane value, float* target) => *target = (float)value._lane;

    [MethodImpl(Inline)]
    public static double Sum(OneLane value) => value._lane;
}

/// <summary>Two narrower registers side by side.</summary>
[method: MethodImpl(Inline)]
internal unsafe struct Twice<T>(T low, T high) : ILanes<Twice<T>>
    where T : struct, ILanes<T>
{
    private T _low = low;
    private T _high = high;

    public static int Count
    {
        [MethodImpl(Inline)]
        get => 2 * T.Count;
    }

    [MethodImpl(Inline)]
    public static Twice<T> Load(double* source) => new(T.Load(source), T.Load(source + T.Count));

    [MethodImpl(Inline)]
    public static Twice<T> Load(float* source) => new(T.Load(source), T.Load(source + T.Count));

    [MethodImpl(Inline)]
    public static Twice<T> Broadcast(double value) => new(T.Broadcast(value), T.Broadcast(value));

    [MethodImpl(Inline)]
    public static void SubtractProduct(ref Twice<T> sum, Twice<T> a, Twice<T> b)
    {
        T.SubtractProduct(ref sum._low, a._low, b._low);
        T.SubtractProduct(ref sum._high, a._high, b._high);
    }

    [MethodImpl(Inline)]
    public static Twice<T> operator +(Twice<T> a, Twice<T> b) => new(a._low + b._low, a._high + b._high);

    [MethodImpl(Inline)]
    public static Twice<T> operator *(Twice<T> a, Twice<T> b) => new(a._low * b._low, a._high * b._high);

    [MethodImpl(Inline)]
    public static double Sum(Twice<T> value) => T.Sum(value._low + value._high);

    [MethodImpl(Inline)]
    public static void Store(Twice<T> value, double* target)
    {
        T.Store(value._low, target);
        T.Store(value._high, target + T.Count);
    }

    [MethodImpl(Inline)]
    public static void Store(Twice<T> value, float* target)
    {
        T.Store(value._low, target);
        T.Store(value._high, target + T.Count);
    }
}
