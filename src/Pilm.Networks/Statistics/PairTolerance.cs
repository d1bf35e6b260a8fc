namespace Pilm.Networks.Statistics;

/// <summary>What the error of one point relative to another may be, at 95 %. Its properties are stored.</summary>
internal readonly record struct PairTolerance(double Millimetres, double PartsPerMillion)
{
    // So that 20mm is written as 20 again, after its way through metres.
    private const int Decimals = 9;

    public static PairTolerance Of(Accuracy sum) =>
        new(Math.Round(sum.Constant * 1e3, Decimals), Math.Round(sum.PerMetre * 1e6, Decimals));

    /// <summary>In metres. A pair without a length gets the constant part alone.</summary>
    public double At(double length) =>
        Millimetres * 1e-3 + (double.IsNaN(length) ? 0 : PartsPerMillion * 1e-6 * length);

    public override string ToString() => FormattableString.Invariant($"{Millimetres}mm+{PartsPerMillion}ppm");
}
