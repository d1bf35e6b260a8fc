namespace Pilm.Networks.Output;

internal static class Figure
{
    /// <summary>Null where the result files have an empty cell.</summary>
    public static double? OrNull(double value) => double.IsFinite(value) ? value : null;
}
