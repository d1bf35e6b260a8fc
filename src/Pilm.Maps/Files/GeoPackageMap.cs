using Microsoft.Data.Sqlite;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Implementation;
using NetTopologySuite.IO;
using Pilm.Networks;
using Pilm.Networks.Output;
using static Pilm.Maps.Files.PackageFile;

namespace Pilm.Maps.Files;

internal sealed class GeoPackageMap : IMapFormat
{
    // A view is left out, since it follows its tables.
    private const string FeatureTables = """
        SELECT g.table_name, g.column_name, g.srs_id, s.organization, s.organization_coordsys_id, s.definition
        FROM gpkg_geometry_columns g
        JOIN sqlite_master m ON m.type = 'table' AND m.name = g.table_name COLLATE NOCASE
        LEFT JOIN gpkg_spatial_ref_sys s ON s.srs_id = g.srs_id
        ORDER BY g.table_name
        """;

    public string Ending => MapEndings.GeoPackage[0];

    public bool Recognises(ReadOnlySpan<byte> start) => start.StartsWith("SQLite format 3\0"u8);

    // While a GIS has the file open, its latest edits are in the log.
    public IEnumerable<(string Ending, string Name)> Companions(string name) =>
        [("-wal", $"{name}-wal"), ("-journal", $"{name}-journal")];

    public void Read(MapCopy map, MapReading reading)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("pilm-map-");
        try
        {
            using var file = new PackageFile(map, Path.Combine(folder.FullName, "map.gpkg"));
            if (!file.HasTable("gpkg_geometry_columns"))
                throw reading.Refusal("this database is no GeoPackage with features.");
            foreach (FeatureTable table in TablesOf(file))
                ReadFeatures(file, table, reading);
            const string Rasters =
                "SELECT table_name FROM gpkg_contents WHERE data_type IN ('tiles', '2d-gridded-coverage')";
            foreach (SqliteDataReader row in file.Rows(Rasters))
                reading.Warn($"the raster {UserText.Quote(row.GetString(0))} is carried over, but does not move.");
        }
        catch (Exception error) when (error is SqliteException or InvalidOperationException)
        {
            throw reading.Refusal($"this GeoPackage cannot be read: {error.Message.TrimEnd('.')}.");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    public void Write(MapCopy map, string path, Move move, string? provisional) => AtomicFile.Create(path, partial =>
        {
            try
            {
                // The file gets its name only once it is whole, so it needs no journal.
                using var file = new PackageFile(map, partial);
                file.Execute("PRAGMA journal_mode = OFF; PRAGMA cache_size = -65536; BEGIN");
                foreach (FeatureTable table in TablesOf(file))
                    MoveFeatures(file, table, move);
                if (provisional is not null)
                    file.Execute(
                        "UPDATE gpkg_contents SET description = trim(?1 || coalesce(description, '')) "
                            + "WHERE data_type = 'features'",
                        $"Provisional: {provisional}. "
                    );
                file.Execute("COMMIT");
            }
            catch (SqliteException error)
            {
                throw new IOException(error.Message, error);
            }
        });

    private static FeatureTable[] TablesOf(PackageFile file) =>
        [
            .. file.Rows(FeatureTables)
                .Select(row => new FeatureTable(new MapLayer(row.GetString(0), SystemIn(row)), row.GetString(1))),
        ];

    private static StatedSystem SystemIn(SqliteDataReader row)
    {
        // The ids 0 and -1 stand for no system.
        if (row.GetInt64(2) <= 0 || row.IsDBNull(3))
            return new StatedSystem();
        bool isEpsg = row.GetString(3).Equals("EPSG", StringComparison.OrdinalIgnoreCase);
        return new StatedSystem(isEpsg ? (int)row.GetInt64(4) : null, row.GetValue(5) as string);
    }

    private static void ReadFeatures(PackageFile file, FeatureTable table, MapReading reading)
    {
        (string Name, string Type)[] fields =
        [
            .. file.Rows("SELECT name, upper(type) FROM pragma_table_info(?1)", table.Layer.Name)
                .Select(row => (Name: row.GetString(0), Type: row.GetString(1)))
                .Where(field => field.Name != table.Column),
        ];
        string name = AsText(fields.Where(field => field.Type.StartsWith("TEXT", StringComparison.Ordinal)));
        string sheet = AsText(Array.FindAll(fields, field => reading.NamesSheets(field.Name)));

        var reader = new GeoPackageGeoReader(PackedCoordinateSequenceFactory.DoubleFactory, new PrecisionModel());
        foreach (SqliteDataReader row in file.Rows(table.Select($", {name}, {sheet}")))
        {
            var feature = new MapFeature(
                table.Layer,
                row.GetInt64(0),
                row.GetValue(2) as string,
                row.GetValue(3) as string
            );
            reading.Add(feature, () => Decode(row.GetValue(1) as byte[] ?? []));
        }

        // What could not be written is refused now, and no count that the blob lacks reaches the parser.
        Geometry Decode(byte[] blob) =>
            GeometryBlob.Move(blob, position => position).IsNull ? GeometryCollection.Empty : reader.Read(blob);

        static string AsText(IEnumerable<(string Name, string Type)> fields) =>
            fields.Select(field => $"CAST({Quoted(field.Name)} AS TEXT)").FirstOrDefault("NULL");
    }

    private static void MoveFeatures(PackageFile file, FeatureTable table, Move move)
    {
        var features = file.Rows(table.Select(""))
            .Select(row => (Id: row.GetInt64(0), Blob: (byte[])row.GetValue(1)))
            .Select(feature => (feature.Id, feature.Blob, Box: GeometryBlob.Move(feature.Blob, move)))
            .Where(feature => !feature.Box.IsNull)
            .ToList();
        if (features.Count == 0)
            return;
        file.ExecuteForEach(
            $"UPDATE {Quoted(table.Layer.Name)} SET {Quoted(table.Column)} = ?1 WHERE _rowid_ = ?2",
            features.Select(feature => new object[] { feature.Blob, feature.Id })
        );

        var extent = new Envelope();
        features.ForEach(feature => extent.ExpandToInclude(feature.Box));
        file.Execute(
            "UPDATE gpkg_contents SET min_x = ?2, max_x = ?3, min_y = ?4, max_y = ?5 WHERE table_name = ?1",
            RowOf(table.Layer.Name, extent)
        );

        // Building the index anew takes a fraction of the time of changing each entry.
        string index = $"rtree_{table.Layer.Name}_{table.Column}";
        if (!file.HasTable(index))
            return;
        file.Execute($"DROP TABLE {Quoted(index)}");
        file.Execute($"CREATE VIRTUAL TABLE {Quoted(index)} USING rtree(id, minx, maxx, miny, maxy)");
        file.ExecuteForEach(
            $"INSERT INTO {Quoted(index)} VALUES (?1, ?2, ?3, ?4, ?5)",
            features.Select(feature => RowOf(feature.Id, feature.Box))
        );

        static object[] RowOf(object key, Envelope box) => [key, box.MinX, box.MaxX, box.MinY, box.MaxY];
    }

    private sealed record FeatureTable(MapLayer Layer, string Column)
    {
        public string Select(string further) =>
            $"SELECT _rowid_, {Quoted(Column)}{further} FROM {Quoted(Layer.Name)} "
            + $"WHERE {Quoted(Column)} IS NOT NULL ORDER BY _rowid_";
    }
}
