using System.Numerics;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads where the points lie on a map. The numbers are the map's own, so they have no unit.</summary>
internal sealed class MapCells(CsvTable table)
{
    private static readonly Column X = new("map_x", "mapx", "mape", "mapeast", "mapeasting", "maplon", "maplongitude");
    private static readonly Column Y = new("map_y", "mapy", "mapn", "mapnorth", "mapnorthing", "maplat", "maplatitude");

    private readonly List<MapPlace> _places = [];
    private readonly CsvNumbers _numbers = new();
    private readonly int _x = table.PositionOf(X);
    private readonly int _y = table.PositionOf(Y);

    public static Column[] Columns => [X, Y];

    public static MapPlace[] PlacesIn(PointsFile points) =>
        [.. points.Parts.SelectMany(part => part.MapCells!._places)];

    public void Read(int point)
    {
        if (table[_x].IsEmpty && table[_y].IsEmpty)
            return;
        if (!table[_x].IsEmpty && table.Text(_x).Equals("none", StringComparison.OrdinalIgnoreCase))
            _places.Add(new MapPlace(point, Complex.NaN));
        else
            _places.Add(new MapPlace(point, new Complex(NumberIn(_x, X), NumberIn(_y, Y))));
    }

    private double NumberIn(int position, Column column)
    {
        if (_numbers.Parse(table[position], table.Line, out double value) is not { } cause)
            return value;
        if (table[position].IsEmpty)
            table.Problem($"{column.Name} is missing.");
        else
            table.ReportCell(position, cause);
        return double.NaN;
    }
}
