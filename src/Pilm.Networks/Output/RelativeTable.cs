using Pilm.Networks.Statistics;

namespace Pilm.Networks.Output;

/// <summary>relative.csv.</summary>
internal sealed class RelativeTable(Network network, RelativePrecision pairs) : ITable
{
    private static readonly Label Listed = new("listed");
    private static readonly Label Observed = new("observed");
    private static readonly Label[] Results = Label.ForEach<PairResult>(result =>
        result == PairResult.Unjudged ? "" : Names.Of(result)
    );

    public IReadOnlyList<Heading> Headings { get; } =
    [
        .. Heading.Texts("from", "to", "source"),
        .. Heading.Reals("length", "s_along", "s_across", "s_height"),
        .. Heading.Reals(PointsTable.EllipseColumns),
        .. Heading.Reals("error_95", "tolerance"),
        .. Heading.Texts("result"),
    ];

    public int Count => pairs.Count;

    public void WriteRow(int index, ICells cells)
    {
        PairPrecision pair = pairs[index];
        cells.Text(network.Ids.Bytes(pair.Pair.From));
        cells.Text(network.Ids.Bytes(pair.Pair.To));
        cells.Text(pairs.IsListed(index) ? Listed : Observed);
        cells.Number(pair.Length, Decimals.Coordinate);
        cells.Number(pair.Along, Decimals.Fine);
        cells.Number(pair.Across, Decimals.Fine);
        cells.Number(network.Layout == Layout.X ? double.NaN : pair.Difference.Sz, Decimals.Fine);
        PointsTable.WriteEllipse(cells, pair.Difference);
        cells.Number(pair.Error, Decimals.Fine);
        cells.Number(pairs.ToleranceOf(pair), Decimals.Fine);
        cells.Text(Results[(int)pairs.ResultOf(pair)]);
    }
}
