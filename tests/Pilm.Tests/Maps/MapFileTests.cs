using System.Numerics;
using Microsoft.Data.Sqlite;
using NetTopologySuite.Geometries;
using static Pilm.Tests.Maps.Hamlet;

namespace Pilm.Tests.Maps;

/// <summary>GDAL makes the maps, and reads what comes back.</summary>
public sealed class MapFileTests : IDisposable
{
    private const string Attributes =
        "SELECT geom, parcel, 'Müller \"' || fid AS owner, fid * 0.1 AS tax, CASE WHEN fid > 9 THEN fid END AS page, "
        + "'1899-12-30' AS since FROM parcels";

    private readonly Scratch _scratch = new();

    private string Out => _scratch["out"];

    public void Dispose() => _scratch.Dispose();

    [TheoryWith(Needs.Gdal)]
    [InlineData("gpkg", "-dim", "XYZM", "-zfield", "tax")]
    [InlineData("shp", "-dim", "XYZM", "-zfield", "tax", "-lco", "SPATIAL_INDEX=YES", "-lco", "ENCODING=CP1252")]
    [InlineData("geojson", "-dim", "XYZ", "-zfield", "tax", "-lco", "WRITE_BBOX=YES")]
    public void Only_x_and_y_change(string format, params string[] options)
    {
        string old = _scratch[$"old.{format}"];
        Gdal("ogr2ogr", [old, Map, "-sql", Attributes, "-nln", "plots", .. options]);
        var files = Directory.GetFiles(_scratch.Path).ToDictionary(file => file, File.ReadAllBytes);
        Solve(old, Out, "--outputs", "points").Expect(0);
        Assert.Equal(files, Directory.GetFiles(_scratch.Path).ToDictionary(file => file, File.ReadAllBytes));

        string improved = Path.Combine(Out, $"map.{format}");
        var (before, after) = (Contents(old), Contents(improved));
        Assert.Contains("  owner (String) = Müller \"7", before.Others);
        Assert.Equal(before.Others, after.Others);
        Assert.Equal(HeightsAndMeasures(before.Shapes), HeightsAndMeasures(after.Shapes));
        Assert.All(after.Shapes, shape => Assert.True(shape.IsValid));
        Complex[] truth = [.. PositionsIn(before.Shapes).Select(position => Truth[position])];
        Assert.InRange(Rms(PositionsIn(after.Shapes).Zip(truth, Complex.Subtract)), 0.02, 0.25);

        // The index and the extents must know of a corner that has left the old map.
        Complex[] moved = PositionsIn(after.Shapes);
        var oldExtent = new GeometryCollection(before.Shapes).EnvelopeInternal;
        Complex corner = moved.First(position => !oldExtent.Contains(position.Real, position.Imaginary));
        string[] box =
        [
            .. new[] { -1e-3, 1e-3 }.SelectMany(d => new[] { corner.Real + d, corner.Imaginary + d }).Select(Text),
        ];
        Assert.Contains(corner, PositionsIn(Contents(improved, ["-spat", .. box]).Shapes));
        Assert.Equal(format == "shp", File.Exists(Path.Combine(Out, "map.qix")));

        static (double, double)[] HeightsAndMeasures(Geometry[] shapes) =>
            [.. shapes.SelectMany(shape => shape.Coordinates).Select(place => (place.Z, place.M))];
    }

    [FactWith(Needs.Gdal)]
    public void A_GeoPackage_keeps_its_other_tables_and_the_edits_in_its_log()
    {
        string old = _scratch["old.gpkg"];
        File.Copy(Map, old);
        string marks = _scratch.Write(
            "marks.csv",
            "name,WKT\nstone,POINT (512100 5534100)\nlost,\nlane,\"LINESTRING (512100 5534100,512200 5534150)\""
        );
        Gdal("ogr2ogr", "-update", old, marks, "-a_srs", "EPSG:25832", "-select", "name");
        Gdal("ogr2ogr", "-update", old, _scratch.Write("layer_styles.csv", "f_table_name,styleQML\nparcels,<qgis/>"));
        using var editor = new SqliteConnection($"Data Source={old};Pooling=False");
        editor.Open();
        using SqliteCommand edit = editor.CreateCommand();
        edit.CommandText = """
            PRAGMA journal_mode = WAL;
            UPDATE layer_styles SET styleQML = 'edited';
            CREATE TRIGGER stamp AFTER UPDATE OF geom ON parcels
            BEGIN UPDATE layer_styles SET styleQML = 'stamped'; END;
            """;
        edit.ExecuteNonQuery();

        Solve(old, Out).Expect(0);
        string improved = Path.Combine(Out, "map.gpkg");
        var (before, after) = (Contents(old), Contents(improved));
        Assert.Equal(before.Others, after.Others);
        Assert.Contains("  styleQML (String) = edited", after.Others);
        Coordinate stone = after.Shapes.OfType<Point>().Single().Coordinate;
        Assert.Equal(stone, after.Shapes.OfType<LineString>().Single().Coordinate);
        Assert.InRange(stone.Distance(new Coordinate(512100, 5534100)), 0.1, 3);

        string quality = Path.Combine(Out, "map-quality.gpkg");
        foreach (string package in new[] { improved, quality })
            Gdal("/usr/bin/python3", "-m", "osgeo_utils.samples.validate_gpkg", package);
        Assert.Equal(
            PositionsIn(after.Shapes).ToHashSet(),
            PositionsIn(Contents(quality, "vertices").Shapes).ToHashSet()
        );
        Assert.Equal(
            Contents(quality, "areas").Shapes.Select(shape => shape.Area),
            Written.Rows(Out, "areas.csv").Select(row => row.Number("area_after")),
            (one, other) => Math.Abs(one - other) < 1e-3
        );
    }

    [TheoryWith(Needs.Gdal)]
    [InlineData("geojson", 4326)]
    [InlineData("shp", 25833)]
    public void A_map_stays_in_its_own_system(string format, int code)
    {
        string old = _scratch[$"old.{format}"];
        string[] precision = format == "shp" ? [] : ["-lco", "RFC7946=YES", "-lco", "COORDINATE_PRECISION=10"];
        Gdal("ogr2ogr", [old, Map, "parcels", "-t_srs", $"EPSG:{code}", .. precision]);
        Complex[] inGrid = InSurveyGrid(old);
        Complex[] onMap = PositionsIn(Contents(old).Shapes);
        string survey = SurveyWith(_scratch, cells =>
        {
            var place = new Complex(Number(cells[4]), Number(cells[5]));
            Complex own = onMap[Array.FindIndex(inGrid, position => (position - place).Magnitude < 1e-3)];
            return [.. cells[..4], Text(own.Real), Text(own.Imaginary)];
        });

        string[] command = ["solve", survey, "--map", old, "--out", Out, "--outputs", "points"];
        Outcome.Of(command).Expect(2, code == 4326 ? "the map is in degrees" : "from their vertices");
        Outcome.Of([.. command, "--crs", "EPSG:25832"]).Expect(0);
        IEnumerable<Complex> truth = inGrid.Select(position =>
            Truth[new(Math.Round(position.Real, 3), Math.Round(position.Imaginary, 3))]
        );
        Assert.InRange(Rms(InSurveyGrid(Path.Combine(Out, $"map.{format}")).Zip(truth, Complex.Subtract)), 0.02, 0.25);

        Complex[] InSurveyGrid(string map)
        {
            string converted = _scratch[$"{Path.GetFileNameWithoutExtension(map)}-grid.gpkg"];
            Gdal("ogr2ogr", converted, map, "-t_srs", "EPSG:25832");
            return PositionsIn(Contents(converted).Shapes);
        }
    }

    [FactWith(Needs.Gdal)]
    public void Curves_are_refused_by_feature()
    {
        const string Shapes = """
            name,WKT
            plain,"POLYGON ((0 0,1 0,1 1,0 0))"
            round,"CURVEPOLYGON (CIRCULARSTRING (0 0,2 0,0 0))"
            bend,"GEOMETRYCOLLECTION (POINT (0 0),CIRCULARSTRING (0 0,1 1,2 0))"
            """;
        string old = _scratch["old.gpkg"];
        Running.ToEnd("ogr2ogr", old, _scratch.Write("plots.csv", Shapes)).Expect(0);
        Outcome outcome = Solve(old, Out).Expect(2, "layer 'plots', feature 2 ('round'): it is curved (CurvePolygon)");
        outcome.Expect(2, "feature 3 ('bend'): it is curved (CircularString)");
        Assert.DoesNotContain("plain", outcome.Errors, StringComparison.Ordinal);
    }

    [TheoryWith(Needs.Gdal)]
    [InlineData("gpkg")]
    [InlineData("shp")]
    [InlineData("geojson")]
    public void A_damaged_map_is_read_or_refused(string format)
    {
        string old = _scratch[$"old.{format}"];
        Gdal("ogr2ogr", old, Map, "parcels", "-limit", "5");
        byte[] whole = File.ReadAllBytes(old);
        var random = new Random(1);
        int refusals = 0;
        for (int round = 0; round < 60; round++)
        {
            byte[] bytes = round % 4 == 0 ? whole[..random.Next(whole.Length)] : [.. whole];
            for (int flip = 0; flip <= bytes.Length / 1000 && bytes.Length > 0; flip++)
                bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            File.WriteAllBytes(old, bytes);
            if (Record.Exception(() => Pilm.Maps.CadastralMap.Read(old)) is not { } error)
                continue;
            Assert.IsType<Pilm.Networks.NetworkInputException>(error);
            refusals++;
        }
        Assert.InRange(refusals, 15, 60);
    }
}
