using Pilm.Networks.Input.Csv;

namespace Pilm.Networks.Building;

/// <summary>The points of a built network, as the rows of a points.csv.</summary>
internal sealed class PointEntries
{
    private static readonly Coordinate X = new("x", nameof(SurveyPoint.X), point => point.X);
    private static readonly Coordinate Y = new("y", nameof(SurveyPoint.Y), point => point.Y);
    private static readonly Coordinate Z = new("z", nameof(SurveyPoint.Z), point => point.Z);
    private static readonly Coordinate Latitude = new("latitude", nameof(SurveyPoint.Latitude), p => p.Latitude);
    private static readonly Coordinate Longitude = new("longitude", nameof(SurveyPoint.Longitude), p => p.Longitude);
    private static readonly Coordinate Height = new("height", nameof(SurveyPoint.Height), point => point.Height);
    private static readonly Coordinate[] All = [X, Y, Z, Latitude, Longitude, Height];

    private readonly CoordinateLayout _layout;
    private readonly Coordinate[] _coordinates;
    private readonly Coordinate[] _absent;
    private readonly MemoryTable _table;
    private int _count;

    public PointEntries(CoordinateLayout layout)
    {
        _layout = layout;
        _coordinates = CoordinatesOf(layout);
        _absent = [.. All.ExceptBy(_coordinates.Select(used => used.Property), other => other.Property)];
        _table = new MemoryTable(["id", .. _coordinates.Select(c => c.Column), "fixed", "datum", "sigma", "desc"]);
    }

    public bool IsGeographic => _coordinates.Contains(Latitude);

    public List<MapPlace> MapPlaces { get; } = [];

    public void Add(SurveyPoint point)
    {
        // The reader would pass over a row with nothing in it.
        ArgumentException.ThrowIfNullOrWhiteSpace(point.Id);
        if (Array.Find(_absent, coordinate => coordinate.Of(point) is not null) is { } surplus)
            throw new ArgumentException(
                $"The point {UserText.Quote(point.Id)} has a value for {surplus.Property}, "
                    + $"which the layout {_layout} lacks.",
                nameof(point)
            );
        _table.AddRow([
            MemoryTable.Cell(point.Id),
            .. _coordinates.Select(coordinate => MemoryTable.Cell(coordinate.Of(point))),
            Cell(point.Fixed),
            Cell(point.Datum),
            MemoryTable.Cell(point.Sigma),
            MemoryTable.Cell(point.Description),
        ]);
        if (point.OnMap is var (x, y))
            MapPlaces.Add(new MapPlace(_count, new(x, y)));
        _count++;
    }

    public CsvSource ToSource() => CsvSource.InMemory("points", _table.ToArray());

    private static Coordinate[] CoordinatesOf(CoordinateLayout layout) =>
        layout switch
        {
            CoordinateLayout.XY => [X, Y],
            CoordinateLayout.XYZ => [X, Y, Z],
            CoordinateLayout.Z => [Z],
            CoordinateLayout.Geographic => [Latitude, Longitude],
            CoordinateLayout.GeographicWithEllipsoidalHeight => [Latitude, Longitude, Height],
            CoordinateLayout.GeographicWithOrthometricHeight =>
            [
                Latitude,
                Longitude,
                Height with
                {
                    Column = "orthometric height",
                },
            ],
        };

    private static string Cell(PointParts parts) =>
        parts switch
        {
            PointParts.None => "",
            PointParts.Horizontal => "xy",
            PointParts.Vertical => "z",
            PointParts.All => "yes",
            _ => throw new ArgumentOutOfRangeException(nameof(parts), parts, "These are no parts of a point."),
        };

    private sealed record Coordinate(string Column, string Property, Func<SurveyPoint, double?> Of);
}
