using Pilm.Networks.Statistics;

namespace Pilm.Networks.Output;

/// <summary>ambiguous.csv: a row for each place of each ambiguous point, the best fitting first.</summary>
internal sealed class AmbiguousTable(Adjustment adjustment) : ITable
{
    private readonly Network _network = adjustment.Network;
    private readonly UnitColumn _unit = new(adjustment.Network);
    private readonly (int Index, Point Place)[] _rows =
    [
        .. adjustment.AmbiguousPoints.SelectMany(adjustment.PlacesOf, (index, place) => (index, place)),
    ];

    public IReadOnlyList<Heading> Headings =>
        field ??= [.. Heading.Texts("id"), .. Heading.Reals(Axes), .. _unit.Headings];

    public int Count => _rows.Length;

    private string[] Axes => _network.IsGeographic ? ["x", "y", "z"] : _network.CoordinateNames;

    public void WriteRow(int index, ICells cells)
    {
        var (point, place) = _rows[index];
        cells.Text(_network.Ids.Bytes(point));
        Coordinates position = new PointRow(_network, point, place, PointPrecision.Unknown).Position;
        foreach (string axis in Axes)
            _unit.WriteLength(cells, position[Names.Parse<Axis>(axis)!.Value], Decimals.Coordinate);
        _unit.WriteUnit(cells);
    }
}
