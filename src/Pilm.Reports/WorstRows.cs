using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Reports;

/// <summary>A table of the report whose rows have a place on the map.</summary>
/// <param name="Id">Of its element.</param>
/// <param name="Title">Its heading.</param>
/// <param name="Cells">The header, and then the rows.</param>
/// <param name="Places">For each row its station, and then its targets.</param>
internal sealed record WorstRows(string Id, string Title, string[][] Cells, int[][] Places)
{
    // A screen or two; the CSV files have the rest.
    private const int ObservationsShown = 50;
    private const int PairsShown = 20;

    public static WorstRows OfObservations(Adjustment adjustment)
    {
        Network network = adjustment.Network;
        List<int> worst = NotableObservations.Worst(adjustment.Tests?.Standardised ?? [], ObservationsShown);
        string[] header = ["source", "observation", "residual", "standardised", "redundancy", "status"];
        int[][] places = [.. worst.Select(index => network.Observations[index].Points)];
        return new WorstRows("worst", "Worst observations", [header, .. worst.Select(RowOf)], places);

        string[] RowOf(int index)
        {
            Observation observation = adjustment.Observations[index];
            return
            [
                network.Where(observation),
                $"{observation.Kind.Name} {Route(network, observation.Points)}",
                network.ShownFor(observation.Unit).Show(adjustment.Residuals[index], "0.00000"),
                $"{adjustment.Tests!.Standardised[index]:0.00}",
                $"{adjustment.Tests.RedundancyOf(index):0.000}",
                adjustment.StatusOf(index).Label,
            ];
        }
    }

    /// <summary>Those that come nearest to their tolerance, or exceed it most.</summary>
    public static WorstRows OfPairs(Network network, RelativePrecision pairs)
    {
        PairPrecision[] worst =
        [
            .. NotableObservations.Worst(pairs.SharesOfTolerance, PairsShown).Select(at => pairs[at]),
        ];
        string[] header = ["pair", "length", "error at 95 %", "tolerance", "result"];
        return new WorstRows("pairs", "Weakest pairs", [header, .. worst.Select(RowOf)], [.. worst.Select(EndsOf)]);

        static int[] EndsOf(PairPrecision pair) => [pair.Pair.From, pair.Pair.To];
        string[] RowOf(PairPrecision pair) =>
            [
                Route(network, EndsOf(pair)),
                double.IsNaN(pair.Length) ? "" : network.ResultUnit.Show(pair.Length, "0.000"),
                network.ResultUnit.ShowSmall(pair.Error),
                network.ResultUnit.ShowSmall(pairs.ToleranceOf(pair)),
                Names.Of(pairs.ResultOf(pair)),
            ];
    }

    private static string Route(Network network, int[] points) =>
        string.Join(" → ", points.Select(point => network.Ids[point]));
}
