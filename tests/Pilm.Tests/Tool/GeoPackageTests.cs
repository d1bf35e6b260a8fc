using System.Globalization;
using System.Text.RegularExpressions;
using Pilm.Networks.Geodesy;
using Pilm.Tests.Geodetic;

namespace Pilm.Tests.Tool;

/// <summary>GDAL reads what we write.</summary>
public sealed class GeoPackageTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private string Package => _scratch["out/adjusted.gpkg"];

    [FactWith(Needs.Gdal)]
    public void It_meets_the_standard_and_holds_the_figures_of_the_tables()
    {
        const string Hostile = "Ž'); DROP TABLE points;--";
        string Spoil(string file) => File.ReadAllText(Path.Combine(Places.Village, file)).Replace("S3", Hostile);
        string input = _scratch.Network(
            Spoil("points.csv") + "007,1,1,",
            Spoil("observations.csv") + "x,S1,,,512320,0.05"
        );
        Solve(input, "--crs", "EPSG:25832", "--relative-tolerance", "10mm");

        Running.ToEnd("/usr/bin/python3", "-m", "osgeo_utils.samples.validate_gpkg", Package).Expect(0);
        Assert.Contains("ETRS89 / UTM zone 32N", Info("-so", "points"), StringComparison.Ordinal);
        Assert.Equal([Hostile, "007"], Column("id", $"points WHERE id LIKE '%DROP%' OR geom IS NULL"));

        var points = Written.Rows(_scratch["out"], "points.csv")[..^1];
        const string Placed = "points WHERE geom IS NOT NULL";
        Given.AssertClose(points.Select(row => row.Number("x")), Numbers("ST_X(geom)", Placed), 1e-6);
        Given.AssertClose(points.Select(row => row.Number("ellipse_a")), Numbers("ellipse_a", Placed), 1e-8);
        Given.AssertClose(points.Select(row => row.Number("shift")), Numbers("shift", Placed), 1e-6);

        var residuals = Written.Rows(_scratch["out"], "residuals.csv");
        Given.AssertClose(
            residuals[..^1].Select(row => row.Number("redundancy")),
            Numbers("redundancy", "observations"),
            2e-7
        );
        Assert.All(Numbers("ST_Length(geom) - adjusted", "observations WHERE kind = 'distance'"), off =>
            Assert.Equal(0, off, 1e-6)
        );
        Assert.Equal(["x"], Column("kind", "observed_positions"));
        Assert.All(Numbers("ST_Length(geom) - length", "relative"), off => Assert.Equal(0, off, 1e-6));
    }

    // B is uncertain by 20 mm along its sight to the north-east, and by 1.7 mm across.
    [TheoryWith(Needs.Gdal), InlineData("ne"), InlineData("sw"), InlineData("en")]
    public void An_ellipse_has_its_true_shape_and_bearing_whatever_the_axes(string axes)
    {
        string input = _scratch.Write(
            "sight.xml",
            $"""
            <gama-local><network axes-xy="{axes}"><points-observations>
            <point id="A" x="0" y="0" fix="xy"/><point id="B" adj="xy"/>
            <obs from="A"><distance to="B" val="100" stdev="20"/><azimuth to="B" val="33.3333333" stdev="11"/></obs>
            </points-observations></network></gama-local>
            """
        );
        Solve(input);

        Given.AssertClose(
            [50, 86.6025],
            [.. Numbers("ST_X(geom)", "points WHERE id = 'B'"), .. Numbers("ST_Y(geom)", "points WHERE id = 'B'")],
            1e-3
        );
        double reach = 0.02 * Numbers("enlargement", "ellipses").Single();
        const string Tip = "ST_StartPoint(ST_ExteriorRing(geom))";
        Assert.InRange(reach, 5, 15);
        Assert.Equal(0.5 * (100 + reach), Numbers($"ST_X({Tip})", "ellipses").Single(), 1e-3);
        Assert.Equal(0.866025 * (100 + reach), Numbers($"ST_Y({Tip})", "ellipses").Single(), 1e-3);
        double share = Numbers("ST_Area(geom) / (ellipse_a * ellipse_b * enlargement * enlargement)", "ellipses")
            .Single();
        Assert.InRange(share, 0.98 * Math.PI, Math.PI);
    }

    [TheoryWith(Needs.Gdal), InlineData(null, "WGS 84"), InlineData(32660, "UTM zone 60N")]
    public void On_the_ellipsoid_it_names_its_system_and_no_shape_runs_round_the_globe(int? grid, string system)
    {
        var survey = new GeodeticSurvey(
            Geographic.OfDegrees(52, 179.995),
            GeodeticSurvey.Terrestrial,
            noise: 1
        ).Holding(2);
        string input = survey.WriteCsv(_scratch, grid is int code ? EpsgCodes.All[code].NewProjection() : null);
        Solve(input, grid is null ? [] : ["--projection", $"EPSG:{grid}"]);

        Assert.Contains(system, Info("-so", "ellipses"), StringComparison.Ordinal);
        Given.AssertClose(Numbers("longitude", "points"), Numbers("ST_X(ST_Transform(geom, 4326))", "points"), 1e-8);
        foreach (string layer in (string[])["observations", "ellipses"])
            Assert.All(Numbers("ST_MaxX(geom) - ST_MinX(geom)", layer), width =>
                Assert.InRange(width, 1e-9, grid is null ? 0.3 : 2e4)
            );
    }

    [FactWith(Needs.Gdal)]
    public void A_run_that_stopped_short_says_so_on_every_feature()
    {
        Outcome
            .Of("solve", Places.Village, "--out", _scratch["out"], "--outputs", "geopackage", "--max-iterations", "1")
            .Expect(3);
        foreach (string layer in (string[])["points", "ellipses", "observations"])
            Assert.Equal(["iteration-limit"], Column("provisional", layer).Distinct());
    }

    [FactWith(Needs.Gdal)]
    public void It_opens_with_500000_points()
    {
        Running
            .ToEnd(Places.Program, "generate", "cadastre", "--points", "500000", "--out", _scratch["input"])
            .Expect(0);
        Running
            .ToEnd(
                Places.Program,
                "solve",
                _scratch["input"],
                "--out",
                _scratch["out"],
                "--outputs",
                "geopackage",
                "--stop",
                "sigma"
            )
            .Expect(0);

        int observations = File.ReadLines(_scratch["input/observations.csv"]).Count() - 1;
        IEnumerable<string> counts = Regex
            .Matches(Info("-so", "-al"), @"Feature Count: (\d+)")
            .Select(match => match.Groups[1].Value);
        Assert.Equal(["500000", "500000", $"{observations}", "1000000"], counts);
        Assert.Equal([500_000], Numbers("SUM(ST_Area(geom) > 0)", "ellipses"));
    }

    public void Dispose() => _scratch.Dispose();

    private void Solve(string input, params string[] options) =>
        Outcome
            .Of([
                "solve",
                input,
                "--out",
                _scratch["out"],
                "--outputs",
                "precision,shifts,residuals,geopackage",
                .. options,
            ])
            .Expect(0);

    private string Info(params string[] arguments)
    {
        Outcome outcome = Running.ToEnd("ogrinfo", ["-ro", Package, .. arguments]).Expect(0);
        Assert.Equal("", outcome.Errors.Trim());
        return outcome.Output;
    }

    private string[] Column(string expression, string source)
    {
        string listing = Info("-q", "-sql", $"SELECT {expression} AS answer FROM {source}");
        string[] values = [.. Regex.Matches(listing, @"answer \(\w+\) = (.*)").Select(match => match.Groups[1].Value)];
        Assert.NotEmpty(values);
        return values;
    }

    private double[] Numbers(string expression, string source) =>
        Array.ConvertAll(Column(expression, source), text => double.Parse(text, CultureInfo.InvariantCulture));
}
