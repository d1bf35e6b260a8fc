using System.Runtime.InteropServices;

namespace Pilm.Model.Derivatives;

/// <summary>A double, laid out as one.</summary>
internal readonly record struct Plain(double Value) : IReal<Plain>
{
    public static ReadOnlySpan<Plain> Of(ReadOnlySpan<double> values) => MemoryMarshal.Cast<double, Plain>(values);

    public static Span<Plain> Of(Span<double> values) => MemoryMarshal.Cast<double, Plain>(values);

    public static implicit operator Plain(double value) => new(value);

    public static Plain operator +(Plain a, Plain b) => a.Value + b.Value;

    public static Plain operator -(Plain a, Plain b) => a.Value - b.Value;

    public static Plain operator *(Plain a, Plain b) => a.Value * b.Value;

    public static Plain operator /(Plain a, Plain b) => a.Value / b.Value;

    public static Plain operator -(Plain a) => -a.Value;

    public static Plain Chain(Plain x, double value, double derivative) => value;
}
