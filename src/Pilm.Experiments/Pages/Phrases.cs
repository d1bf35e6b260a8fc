using System.Globalization;
using Pilm.Experiments.Simulation;

namespace Pilm.Experiments.Pages;

/// <summary>Figures and comparisons in words. A comparison says where the intervals do not bear it out.</summary>
internal static class Phrases
{
    // From here on, three digits would need an exponent.
    private const double Large = 999.5;
    private const double Huge = 1e12;

    public static string Number(double value) =>
        !double.IsFinite(value)
            ? "no finite figure"
            : value.ToString(Math.Abs(value) is >= Large and < Huge ? "N0" : "G3", CultureInfo.InvariantCulture);

    public static string Percent(double share) => $"{Number(100 * share)} %";

    public static string Count(double count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    public static string Figure(Mean mean, string unit = "") =>
        $"{Number(mean.Value)}{unit}" + (mean.HasInterval ? $" [{Number(mean.Low)} to {Number(mean.High)}]" : "");

    public static string Percent(Mean share) =>
        Figure(new Mean(100 * share.Value, 100 * share.Low, 100 * share.High), " %");

    public static string InWords(IEnumerable<string> items)
    {
        string[] all = [.. items];
        return all.Length < 2 ? string.Concat(all) : $"{string.Join(", ", all[..^1])} and {all[^1]}";
    }

    /// <summary>The row's method, marked if its figures are not final.</summary>
    public static string Method(Table table, Row row) =>
        table.Label(row, "method") + (table.IsDoubtful(row) ? " (not always converged)" : "");

    /// <summary>The rest of a sentence on which method has the lowest figure. Each row is another method's.</summary>
    public static string Ranking(Table scene, string column, string noun, string unit = "")
    {
        Row[] ranked = scene.RankedBy(column);
        if (ranked is not [Row best, .. var others])
            return $"no method has a finite {noun}.";
        Mean lowest = scene.MeanOf(best, column);
        if (others is not [.., Row worst])
            return $"the {noun} of {Method(scene, best)} is {Figure(lowest, unit)}.";

        if (Number(scene.Figure(worst, column)) == Number(lowest.Value))
            return $"{InWords(ranked.Select(row => Method(scene, row)))} have the same {noun}, {Figure(lowest, unit)}.";

        Row[] tied = Array.FindAll(others, row => scene.MeanOf(row, column).Overlaps(lowest));
        string text = $"{Method(scene, best)} has the lowest {noun}, {Figure(lowest, unit)}";
        if (tied.Length == others.Length)
            text += ", but its interval overlaps every other";
        else if (tied.Length > 0)
            text += $", but its interval overlaps that of {InWords(tied.Select(row => Method(scene, row)))}";
        return $"{text}; {Method(scene, worst)} has the highest, {Figure(scene.MeanOf(worst, column), unit)}.";
    }

    /// <summary>A sentence that names the methods with trials that did not converge, if there are any.</summary>
    public static IEnumerable<string> Doubts(Table table, string failedTo = "converge")
    {
        string[] doubts =
        [
            .. from method in table.By("method")
            where method.Part.Rows.Any(table.IsDoubtful)
            let share = 1 - method.Part.Figures(Table.Converged).Where(double.IsFinite).Average()
            select $"{Percent(share)} of those of {method.Key}",
        ];
        if (doubts.Length > 0)
            yield return $"Some trials did not {failedTo}, and count as they stood at their limit: {InWords(doubts)}.";

        double[] shares = table.Columns.Contains(Table.Ambiguous) ? table.Figures(Table.Ambiguous) : [];
        if (shares.Any(share => share > 0))
        {
            yield return $"Up to {Percent(shares.Max())} of the sensors have a second place within the noise, "
                + "and pilm solve would give them no coordinates. Here they count at the place that fits best.";
        }
    }
}
