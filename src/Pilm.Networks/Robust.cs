namespace Pilm.Networks;

internal static class Robust
{
    /// <summary>The lower median, which is always one of the values.</summary>
    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted[(sorted.Length - 1) / 2];
    }
}
