using Microsoft.Data.Sqlite;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Output;

namespace Pilm.Reports.Gis;

/// <summary>A coordinate system as a GeoPackage lists it.</summary>
/// <param name="Name">It may be empty.</param>
/// <param name="Code">EPSG's.</param>
/// <param name="Definition">In well-known text.</param>
internal sealed record ListedSystem(string Name, int? Code, string Definition)
{
    public static ListedSystem? Of(CoordinateSystem? system) =>
        system is null ? null : new(system.Name, system.Code, WktWriter.Define(system));
}

/// <summary>Writes layers of features as an OGC GeoPackage 1.2, which is an SQLite database.</summary>
internal sealed class GeoPackage
{
    // "GPKG" in ASCII, and version 1.2.0.
    private const int ApplicationId = 0x47504B47;
    private const int StandardVersion = 10200;

    // The standard's ids for what has no system, and the first that is safely none of EPSG's.
    private const int UndefinedCartesian = -1;
    private const int UndefinedGeographic = 0;
    private const int OwnSystem = 1_000_000;

    // A true time would make two runs of one input differ.
    private const string LastChange = "1970-01-01T00:00:00.000Z";

    private const string Catalogue = """
        CREATE TABLE gpkg_spatial_ref_sys (
            srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
            organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
        CREATE TABLE gpkg_contents (
            table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
            description TEXT DEFAULT '',
            last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
            min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
            srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
        CREATE TABLE gpkg_geometry_columns (
            table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name), column_name TEXT NOT NULL,
            geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
            z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
        """;

    private readonly SqliteConnection _connection;
    private readonly Label? _provisional;
    private readonly int _systemId;

    private GeoPackage(SqliteConnection connection, ListedSystem? system, string? provisional)
    {
        _connection = connection;
        _provisional = provisional is null ? null : new Label(provisional);

        // The file gets its name only once it is whole, so it needs no journal.
        Execute($"PRAGMA application_id = {ApplicationId}; PRAGMA user_version = {StandardVersion}");
        Execute("PRAGMA journal_mode = OFF; BEGIN");
        Execute(Catalogue);
        AddSystem("Undefined Cartesian SRS", UndefinedCartesian, "NONE");
        AddSystem("Undefined geographic SRS", UndefinedGeographic, "NONE");
        if (system?.Code != EpsgDatum.Wgs84)
            Register(ListedSystem.Of(EpsgCodes.Get(EpsgDatum.Wgs84))!);
        _systemId = system is null ? UndefinedCartesian : Register(system);
    }

    /// <param name="path">Of a file that does not exist.</param>
    /// <param name="layers">Their names and headings are our own, never a user's.</param>
    /// <param name="system">Of all layers.</param>
    /// <param name="provisional">Why the run stopped short, if it did. It is then written on every feature.</param>
    public static void Write(string path, IEnumerable<Layer> layers, ListedSystem? system, string? provisional)
    {
        var source = new SqliteConnectionStringBuilder { DataSource = Path.GetFullPath(path), Pooling = false };
        try
        {
            using var connection = new SqliteConnection(source.ConnectionString);
            connection.Open();
            var package = new GeoPackage(connection, system, provisional);
            foreach (Layer layer in layers)
                package.Add(layer);
            package.Execute("COMMIT");
        }
        catch (SqliteException error)
        {
            throw new IOException(error.Message, error);
        }
    }

    private static string Declare(Heading heading) =>
        $"\"{heading.Name}\" "
        + heading.Type switch
        {
            CellType.Real => "REAL",
            CellType.Integer => "INTEGER",
            CellType.Text => "TEXT",
        };

    private static string Placeholders(int count) =>
        string.Join(", ", Enumerable.Range(1, count).Select(number => $"?{number}"));

    private int Register(ListedSystem system)
    {
        int id = system.Code ?? OwnSystem;
        string name = system.Name == "" ? "unknown" : system.Name;
        AddSystem(name, id, system.Code is null ? "NONE" : "EPSG", system.Definition);
        return id;
    }

    private void AddSystem(string name, int id, string authority, string definition = "undefined") =>
        Insert("gpkg_spatial_ref_sys", name, id, authority, id, definition, null);

    private void Add(Layer layer)
    {
        string type = layer.Type.ToString().ToUpperInvariant();
        Heading[] headings = [.. layer.Table.Headings, .. Heading.Texts(_provisional is null ? [] : ["provisional"])];
        string columns = string.Join(", ", headings.Select(Declare));
        Execute($"CREATE TABLE {layer.Name} (fid INTEGER PRIMARY KEY NOT NULL, geom {type}, {columns})");

        var shape = new Shape(layer.Type, _systemId);
        AddFeatures(layer, shape, cellCount: headings.Length + 1);

        object?[] extent = double.IsFinite(shape.West)
            ? [shape.West, shape.South, shape.East, shape.North]
            : new object?[4];
        Insert(
            "gpkg_contents",
            [layer.Name, "features", layer.Name, layer.Description, LastChange, .. extent, _systemId]
        );
        Insert("gpkg_geometry_columns", layer.Name, "geom", type, _systemId, 0, 0);
    }

    private void AddFeatures(Layer layer, Shape shape, int cellCount)
    {
        using var rows = new FeatureRows(
            _connection,
            $"INSERT INTO {layer.Name} VALUES (NULL, {Placeholders(cellCount)})"
        );
        for (int index = 0; index < layer.Table.Count; index++)
        {
            if (!layer.Takes(index))
                continue;
            rows.Geometry(
                layer.Polygons is { } polygons ? shape.Encode(polygons(index)) : shape.Encode(layer.Vertices(index))
            );
            layer.Table.WriteRow(index, rows);
            if (_provisional is not null)
                rows.Text(_provisional);
            rows.EndRow();
        }
    }

    private void Insert(string table, params object?[] values) =>
        Execute($"INSERT INTO {table} VALUES ({Placeholders(values.Length)})", values);

    private void Execute(string sql, params object?[] values)
    {
        using SqliteCommand command = _connection.CreateCommand();
        command.CommandText = sql;
        foreach (var (at, value) in values.Index())
            command.Parameters.AddWithValue($"?{at + 1}", value ?? DBNull.Value);
        command.ExecuteNonQuery();
    }
}
