namespace Pilm.Sparse.Vectors;

/// <summary>
/// A few doubles that are worked on together. The kernels take four or eight, as one register or as several.
/// Their source, their memory layout and their order of summation are the same on every CPU.
/// </summary>
internal unsafe interface ILanes<T>
    where T : struct, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T Load(double* source);

    static abstract T Load(float* source);

    static abstract T Broadcast(double value);

    /// <summary>sum −= a · b, fused where the CPU can. In place, or the JIT would copy between registers.</summary>
    static abstract void SubtractProduct(ref T sum, T a, T b);

    static abstract T operator +(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract void Store(T value, double* target);

    static abstract void Store(T value, float* target);

    static abstract double Sum(T value);
}
