using Pilm.Networks.Statistics;

namespace Pilm.Networks.Output;

/// <summary>residuals.csv.</summary>
internal static class ResidualsTable
{
    // A larger value is a coordinate, for which a double has no eight decimals to spare.
    private const double MaxFineValue = 1e5;

    private static readonly string[] SourceColumns = ["file", "line", "kind", "from", "to", "third"];
    private static readonly string[] ValueColumns = ["unit", "value", "sigma", "adjusted", "residual", "normalised"];
    private static readonly string[] TestColumns =
    [
        "redundancy",
        "standardised",
        "mde",
        "weight",
        "group_chi2",
        "group_dof",
    ];

    public static void Write(CsvWriter csv, Adjustment adjustment)
    {
        Network network = adjustment.Network;
        csv.Row([.. SourceColumns, .. ValueColumns, .. TestColumns, "status"]);
        for (int index = 0; index < network.Observations.Length; index++)
        {
            Observation observation = network.Observations[index];
            csv.Text(network.Files[observation.File]).Number(observation.Line, 0);
            csv.Text(observation.Kind.Name).PointsOf(observation, network.Ids);
            WriteValues(csv, observation, adjustment.Residuals[index], adjustment.SigmaOf(index));
            WriteTests(csv, adjustment, index);
            csv.Text(adjustment.StatusOf(index).Label).EndRow();
        }
    }

    private static void WriteValues(CsvWriter csv, in Observation observation, double residual, double sigma)
    {
        double unit = observation.Unit.Size;
        int decimals = Math.Abs(observation.Value) < MaxFineValue ? Decimals.Fine : Decimals.Coordinate;
        csv.Text(observation.Unit.Symbol);
        csv.Number(observation.Value / unit, decimals);
        csv.Number(sigma / unit, Decimals.Fine);
        csv.Number((observation.Value + residual) / unit, decimals);
        csv.Number(residual / unit, Decimals.Fine);
        csv.Number(residual / sigma, Decimals.Statistic);
    }

    private static void WriteTests(CsvWriter csv, Adjustment adjustment, int index)
    {
        ObservationTests? tests = adjustment.Tests;
        JointTest? joint = tests?.Joint.GetValueOrDefault(index);
        double unit = adjustment.Observations[index].Unit.Size;
        csv.Number(tests?.Redundancy[index] ?? double.NaN, Decimals.Redundancy);
        csv.Number(tests?.Standardised[index] ?? double.NaN, Decimals.Statistic);
        csv.Number(tests?.Detectable[index] / unit ?? double.NaN, Decimals.Coordinate);
        csv.Number(WeightOf(adjustment, index), Decimals.Weight);
        csv.Number(joint?.Statistic ?? double.NaN, Decimals.Statistic);
        csv.Number(joint?.Degrees ?? double.NaN, 0);
    }

    private static double WeightOf(Adjustment adjustment, int index)
    {
        if (adjustment.Observations[index].Use != Use.Observed)
            return double.NaN;
        return adjustment.IsRejected(index) ? 0 : adjustment.LossWeightOf(index);
    }
}
