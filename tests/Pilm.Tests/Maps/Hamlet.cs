using System.Globalization;
using System.Numerics;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

namespace Pilm.Tests.Maps;

/// <summary>The sample map, and GDAL's view of maps.</summary>
internal static class Hamlet
{
    private static readonly string Folder = Path.Combine(Places.Root, "samples", "hamlet");

    public static string Map => Path.Combine(Folder, "old.gpkg");

    public static string Survey => Path.Combine(Folder, "survey");

    /// <summary>The true place of each old vertex.</summary>
    public static Dictionary<Complex, Complex> Truth { get; } =
        Written
            .Rows(Folder, "truth.csv")
            .ToDictionary(
                row => new Complex(row.Number("map_x"), row.Number("map_y")),
                row => new Complex(row.Number("x"), row.Number("y"))
            );

    public static Outcome Solve(string map, string folder, params string[] options) =>
        Outcome.Of(["solve", Survey, "--map", map, "--out", folder, .. options]);

    /// <summary>A copy of the survey, in which each row of points.csv below the header is changed.</summary>
    public static string SurveyWith(Scratch scratch, Func<string[], IEnumerable<string>> change)
    {
        string[] rows = File.ReadAllLines(Path.Combine(Survey, "points.csv"));
        return scratch.Network(
            string.Join('\n', [rows[0], .. rows[1..].Select(row => string.Join(',', change(row.Split(','))))]),
            File.ReadAllText(Path.Combine(Survey, "observations.csv"))
        );
    }

    /// <summary>It must have nothing to complain of.</summary>
    public static string Gdal(string program, params string[] arguments)
    {
        Outcome outcome = Running.ToEnd(program, arguments).Expect(0);
        Assert.Equal("", outcome.Errors.Trim());
        return outcome.Output;
    }

    /// <summary>The geometries and the other lines that GDAL shows, but for the file's name and extents.</summary>
    public static (Geometry[] Shapes, string[] Others) Contents(string map, params string[] options)
    {
        string[] kinds = ["  POINT", "  LINESTRING", "  POLYGON", "  MULTI"];
        string[] varying = ["INFO: Open", "Extent:", "Layer name:"];
        ILookup<bool, string> lines = Gdal(
                "ogrinfo",
                ["-ro", "-al", map, "--config", "OGR_WKT_PRECISION", "17", .. options]
            )
            .Split('\n')
            .Where(line => !varying.Any(line.StartsWith))
            .ToLookup(line => kinds.Any(line.StartsWith));
        return ([.. lines[true].Select(new WKTReader().Read)], [.. lines[false].Select(WithoutLayer)]);

        static string WithoutLayer(string line) =>
            line.StartsWith("OGRFeature(", StringComparison.Ordinal) ? line.Split(':')[^1] : line;
    }

    public static Complex[] PositionsIn(IEnumerable<Geometry> shapes) =>
        [.. shapes.SelectMany(shape => shape.Coordinates).Select(place => new Complex(place.X, place.Y))];

    public static double Rms(IEnumerable<Complex> errors) => Math.Sqrt(errors.Average(e => e.Magnitude * e.Magnitude));

    public static string Text(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    public static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
