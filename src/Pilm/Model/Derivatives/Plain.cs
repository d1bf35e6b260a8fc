namespace Pilm.Model.Derivatives;

/// <summary>A double, laid out as one.</summary>
internal readonly record struct Plain(double Value) : IReal<Plain>
{
    public static implicit operator Plain(double value) => new(value);

    public static Plain operator +(Plain a, Plain b) => a.Value + b.Value;

    public static Plain operator -(Plain a, Plain b) => a.Value - b.Value;

    public static Plain operator *(Plain a, Plain b) => a.Value * b.Value;

    public static Plain operator /(Plain a, Plain b) => a.Value / b.Value;

    public static Plain operator -(Plain a) => -a.Value;

    public static Plain Chain(Plain x, double value, double derivative) => value;
}
