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

    private readonly UnitColumn _unit = new(network);

    public IReadOnlyList<Heading> Headings =>
        field ??= [
            .. Heading.Texts("from", "to", "source"),
            .. Heading.Reals("length", "s_along", "s_across", "s_height"),
            .. Heading.Reals(PointsTable.EllipseColumns),
            .. Heading.Reals("error_95", "tolerance"),
            .. Heading.Texts("result"),
            .. _unit.Headings,
        ];

    public int Count => pairs.Count;

    public void WriteRow(int index, ICells cells)
    {
        PairPrecision pair = pairs[index];
        cells.Text(network.Ids.Bytes(pair.Pair.From));
        cells.Text(network.Ids.Bytes(pair.Pair.To));
        cells.Text(pairs.IsListed(index) ? Listed : Observed);
        _unit.WriteLength(cells, pair.Length, Decimals.Coordinate);
        _unit.WriteLength(cells, pair.Along, Decimals.Fine);
        _unit.WriteLength(cells, pair.Across, Decimals.Fine);
        _unit.WriteLength(cells, network.Layout == Layout.X ? double.NaN : pair.Difference.Sz, Decimals.Fine);
        _unit.WriteEllipse(cells, pair.Difference);
        _unit.WriteLength(cells, pair.Error, Decimals.Fine);
        _unit.WriteLength(cells, pairs.ToleranceOf(pair), Decimals.Fine);
        cells.Text(Results[(int)pairs.ResultOf(pair)]);
        _unit.WriteUnit(cells);
    }
}
