using Pilm.Networks;
using Pilm.Networks.Statistics;
using Pilm.Reports.Tables;

namespace Pilm.Reports;

/// <summary>For each kind of observation, what the input states of its accuracy and what that came to.</summary>
internal sealed class WeightTable(Adjustment adjustment, ReportUnits units)
{
    private const double Ppm = 1e-6;

    /// <summary>The header, and then the rows.</summary>
    public IEnumerable<string[]> Rows()
    {
        var tallies = new Tally?[ObservationKind.All.Length];
        foreach (ref readonly Observation row in adjustment.Network.Observations.AsSpan())
        {
            if (row.Use == Use.Observed)
                (tallies[row.Kind.Number] ??= new Tally(row)).Add(row.Sigma);
        }
        string[] header = ["kind", "count", "stated as", "standard deviations"];
        bool isEstimated = adjustment.Settings.VarianceComponents;
        yield return isEstimated ? [.. header, "then multiplied by"] : header;
        foreach (Tally tally in tallies.OfType<Tally>())
        {
            NumberForm form = units.Errors[ReportUnits.SortOf(tally.First)];
            string[] ends = [form.Show(tally.Least), form.Show(tally.Most)];
            ObservationKind kind = tally.First.Kind;
            string[] cells = [kind.Name, $"{tally.Count:N0}", Stated(kind, form), string.Join(" to ", ends.Distinct())];
            yield return isEstimated ? [.. cells, $"{adjustment.Reweighting.FactorOf(tally.First):0.000}"] : cells;
        }
    }

    private string Stated(ObservationKind kind, NumberForm form)
    {
        IReadOnlyList<Accuracy> stated = adjustment.Network.Weights.Of(kind);
        string[] texts = [.. stated.Select(accuracy => Describe(accuracy, form)).Distinct()];
        if (stated.Count != 1 && stated.All(accuracy => accuracy == new Accuracy(accuracy.Constant)))
            return "a value for each";
        return string.Join("; ", texts) + (stated.Count == StatedWeights.MaxOfKind ? "; …" : "");
    }

    private string Describe(Accuracy accuracy, NumberForm form)
    {
        NumberForm small = units.SmallLength;
        string?[] parts =
        [
            accuracy.Constant > 0 ? form.Show(accuracy.Constant) : null,
            accuracy.PerMetre > 0 ? $"{accuracy.PerMetre / Ppm:0.###} ppm" : null,
            accuracy.PerRootKilometre > 0 ? $"{small.Show(accuracy.PerRootKilometre)} √km" : null,
        ];
        string text = string.Join(" + ", parts.OfType<string>());
        if (accuracy is { AddsInSquares: true, GrowsWithLength: true })
            text += " in squares";
        if (accuracy.Centring > 0 || accuracy.TargetCentring > 0)
            text += $", centring {small.Show(accuracy.Centring)}";
        if (accuracy.TargetCentring is double target && target != accuracy.Centring)
            text += $" and {small.Show(target)} at targets";
        if (accuracy.VerticalCentring is double vertical and > 0)
            text += $", heights {small.Show(vertical)}";
        return text;
    }

    private sealed class Tally(Observation first)
    {
        public Observation First => first;

        public int Count { get; private set; }

        public double Least { get; private set; } = double.PositiveInfinity;

        public double Most { get; private set; }

        public void Add(double sigma)
        {
            Count++;
            Least = sigma < Least ? sigma : Least;
            Most = sigma > Most ? sigma : Most;
        }
    }
}
