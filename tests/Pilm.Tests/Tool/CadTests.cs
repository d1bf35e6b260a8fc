using System.Globalization;
using System.Numerics;
using System.Text.Json.Nodes;

namespace Pilm.Tests.Tool;

public sealed class CadTests : IDisposable
{
    private const string Outputs = "precision,dxf,pnezd";

    private readonly Scratch _scratch = new();

    private string Out => _scratch["out"];

    [FactWith(Needs.Gdal)]
    public void Gdal_reads_the_points_labels_lines_and_ellipses()
    {
        const string Odd = @"Młyn Kühn\P^I 5%";
        string Spoil(string file) => File.ReadAllText(Path.Combine(Places.Village, file)).Replace("Mühle", Odd);
        string input = _scratch.Network(Spoil("points.csv"), Spoil("observations.csv"));
        Outcome.Of("solve", input, "--out", Out, "--outputs", Outputs + ",relative", "--units", "usft").Expect(0);
        var rows = Written.Rows(Out, "points.csv");
        var layers = Features();

        Assert.Equal(rows.Select(row => row["id"]), layers["LABELS"].Select(TextOf));
        var adjusted = Array.FindAll(rows, row => row.Number("ellipse_a") > 0);
        Assert.Equal(adjusted.Select(PlaceOf), layers["POINTS"].SelectMany(CornersOf), IsNear);
        Assert.Equal(rows.Except(adjusted).Select(PlaceOf), layers["CONTROL"].SelectMany(CornersOf), IsNear);
        Assert.Equal(Written.Rows(Out, "relative.csv").Length, layers["OBSERVATIONS"].Count());

        double factor = double.Parse(TextOf(layers["NOTES"].Last()).Split(' ')[4], CultureInfo.InvariantCulture);
        Assert.Equal(adjusted.Length, layers["ELLIPSES"].Count());
        foreach (var (row, ellipse) in adjusted.Zip(layers["ELLIPSES"]))
        {
            // Turned and squeezed by the figures of points.csv, each is a unit circle.
            Complex major = Complex.FromPolarCoordinates(1, (90 - row.Number("ellipse_azimuth")) * Math.PI / 180);
            foreach (Complex corner in CornersOf(ellipse).Select(place => (place - PlaceOf(row)) / major / factor))
            {
                double radius = double.Hypot(
                    corner.Real / row.Number("ellipse_a"),
                    corner.Imaginary / row.Number("ellipse_b")
                );
                Assert.Equal(1, radius, 1e-3);
            }
        }
    }

    [Fact]
    public void Pnezd_has_north_first_and_keeps_users_text_as_text()
    {
        string input = _scratch.Network(
            "id,x,y,z,fixed,description\n=A1,10,20,5,yes,\"pin, \"\"old\"\"\"\nB,,,,,@cap\nLost,1,1,1,,",
            "kind,from,to,value,sigma\ndx,=A1,B,3,0.01\ndy,=A1,B,4,0.01\ndz,=A1,B,1,0.01"
        );
        Outcome.Of("solve", input, "--out", Out, "--outputs", "pnezd").Expect(0, "without a position: 'Lost'");
        Assert.Equal(
            ["'=A1,20.000000,10.000000,5.000000,\"pin, \"\"old\"\"\"", "B,24.000000,13.000000,6.000000,'@cap"],
            File.ReadAllLines(_scratch["out/pnezd.csv"])
        );
    }

    [Fact]
    public void No_text_in_the_drawing_is_a_code_or_a_second_line()
    {
        Outcome
            .Of("solve", Places.Village, "--out", Out, "--outputs", "dxf", "--title", "%%d%<\\U+0041\n0\nEOF🙂")
            .Expect(0);
        Assert.Contains(
            @"\U+0025%d\U+0025<\U+005CU+0041 0 EOF\U+D83D\U+DE42",
            File.ReadLines(_scratch["out/adjusted.dxf"])
        );
    }

    [Fact]
    public void A_provisional_result_is_marked_in_both()
    {
        Outcome.Of("solve", Places.Village, "--out", Out, "--outputs", Outputs, "--max-iterations", "1").Expect(3);
        Assert.All(File.ReadLines(_scratch["out/pnezd.csv"]), row =>
            Assert.EndsWith(",PROVISIONAL", row, StringComparison.Ordinal)
        );
        Assert.Contains("PROVISIONAL", File.ReadAllText(_scratch["out/adjusted.dxf"]), StringComparison.Ordinal);
    }

    [FactWith(Needs.Proj)]
    public void Latitudes_and_longitudes_need_a_grid_and_land_where_Proj_puts_them()
    {
        string folder = Path.Combine(Places.Root, "samples", "highlands");
        string[] solve =
        [
            "solve",
            folder,
            "--geoid",
            Path.Combine(folder, "highlands.geo"),
            "--out",
            Out,
            "--outputs",
            Outputs,
        ];
        Outcome.Of(solve).Expect(2, "CAD needs a grid. Name a grid of the network's area with --crs.");
        Outcome.Of([.. solve, "--crs", "EPSG:7855"]).Expect(0);

        var last = Written.Rows(Out, "points.csv")[^1];
        string place = _scratch.Write("place.txt", $"{last["latitude"]} {last["longitude"]}\n");
        string[] expected = Running
            .ToEnd("cs2cs", ["-d", "5", "EPSG:7844", "EPSG:7855", place])
            .Expect(0)
            .Output.Split();
        string[] cells = File.ReadLines(_scratch["out/pnezd.csv"]).Last().Split(',');
        Given.AssertClose(Numbers([expected[1], expected[0], last["orthometric_height"]]), Numbers(cells[1..4]), 1e-4);

        static double[] Numbers(string[] texts) =>
            [.. texts.Select(text => double.Parse(text, CultureInfo.InvariantCulture))];
    }

    public void Dispose() => _scratch.Dispose();

    private static bool IsNear(Complex one, Complex other) => (one - other).Magnitude < 2e-6;

    private static Complex PlaceOf(Dictionary<string, string> row) => new(row.Number("x"), row.Number("y"));

    private static string TextOf(JsonNode feature) => (string)feature["properties"]!["Text"]!;

    private static IEnumerable<Complex> CornersOf(JsonNode feature)
    {
        return Within(feature["geometry"]!["coordinates"]!.AsArray());

        static IEnumerable<Complex> Within(JsonArray list) =>
            list[0] is JsonArray
                ? list.SelectMany(part => Within(part!.AsArray()))
                : [new Complex((double)list[0]!, (double)list[1]!)];
    }

    private ILookup<string, JsonNode> Features()
    {
        string json = Maps.Hamlet.Gdal("ogr2ogr", "-f", "GeoJSON", "/vsistdout/", _scratch["out/adjusted.dxf"]);
        return JsonNode.Parse(json)!["features"]!
            .AsArray()
            .ToLookup(each => (string)each!["properties"]!["Layer"]!, each => each!);
    }
}
