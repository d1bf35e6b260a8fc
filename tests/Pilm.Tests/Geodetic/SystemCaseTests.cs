using System.Globalization;
using System.IO.Compression;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Pilm.Networks.Geodesy;

namespace Pilm.Tests.Geodetic;

/// <summary>Jobs in the grids of several countries, and their GIS files as GDAL reads them.</summary>
public sealed class SystemCaseTests : IDisposable
{
    private const string Header = "kind,from,to,value,sigma\n";

    // In degrees: about a millimetre, and a centimetre.
    private const double Millimetre = 1e-8;
    private const double Centimetre = 1e-7;

    private readonly Scratch _scratch = new();

    private string Package => _scratch["out/adjusted.gpkg"];

    // The places are those from which PROJ made the cases.
    [TheoryWith(Needs.SharedData)]
    [InlineData("state-plane-m", 26945, 34, -118.2)]
    [InlineData("state-plane-ft", 2229, 34, -118.2)]
    [InlineData("lo-esri", 2048, -33.9, 18.5)]
    [InlineData("wkt2", 3011, 59.3, 18)]
    public void A_prj_file_is_read_and_known_as_its_code(string name, int code, double latitude, double longitude)
    {
        string input = CaseOf(name);
        var solved = new Solved(_scratch, input, "--projection", Path.Combine(input, "grid.prj"));
        Dictionary<string, string> first = solved.Points["A"];
        Given.AssertClose([latitude, longitude], [first.Number("latitude"), first.Number("longitude")], Millimetre);
        Assert.Equal(code, (int)solved.Summary["location"]!["epsg"]!);

        // Their lengths are those of the geodesics, and their starts are true.
        Assert.InRange(solved.Points["C"].Number("shift"), 0, 1e-3);
    }

    [FactWith(Needs.SharedData)]
    public void Prague_with_its_southing_for_x_is_refused()
    {
        string input = CaseOf("krovak-south-west");
        Outcome
            .Of("check", input, "--projection", Path.Combine(input, "grid.prj"))
            .Expect(2, "points.csv:2: the points lie in the area of use of EPSG:5513 (S-JTSK / Krovak) only with")
            .Expect(2, "x must be the westing");
    }

    [FactWith(Needs.SharedData)]
    public void A_Polish_job_that_fits_either_way_is_told_where_it_was_taken_to_lie()
    {
        var solved = new Solved(_scratch, CaseOf("poland-x-north"), "--projection", "EPSG:2180", "--mean-height", "0");
        Assert.Equal(54.82, (double)solved.Summary["location"]!["latitude"]!, 0.01);
        Assert.Matches(
            @"taken to lie at 54\.8\d+ N, 20\.3\d+ E.* would lie at 53\.1\d+ N, 23\.1\d+ E",
            solved.Warnings
        );
    }

    [Theory]
    [InlineData(2180, "x,y", "150000,570000", 2, "only with their axes swapped")]
    [InlineData(31468, "x,y", "5329080,4470211", 2, "only with their axes swapped")]
    [InlineData(4258, "lat,lon", "9,48", 2, "Are latitude and longitude swapped?")]
    [InlineData(2048, "x,y", "-46246,-3752681", 2, "With both signs changed it would fit")]
    [InlineData(26945, "x,y", "6501046,1822442", 2, "if feet were taken for metres")]
    [InlineData(32632, "x,y", "1000,2000", 2, "outside the area of use")]
    [InlineData(25832, "x,y", "500000,2000000", 2, "outside the area of use")]
    [InlineData(25832, "x,y", "920000,5680000", 0, "taken for an overhang")] // Görlitz
    [InlineData(25833, "x,y", "1097000,7887000", 0, "taken for an overhang")] // Vardø
    [InlineData(25832, "x,y", "514686,5405242", 0, "")]
    public void The_area_of_use_is_checked(int code, string columns, string position, int exit, string said)
    {
        string input = _scratch.Network($"id,{columns},sigma\nA,{position},0.01", Header);
        Outcome outcome = Outcome.Of("check", input, "--projection", $"EPSG:{code}").Expect(exit, said);
        Assert.Equal(said != "", outcome.Errors.Contains("area of use", StringComparison.Ordinal));
    }

    // The expected place is PROJ's, by the same published set.
    [TheoryWith(Needs.Gdal)]
    [InlineData(25832, 514686.9825, 5405242.4049)]
    [InlineData(27700, 531866.1304, 179660.9048)]
    [InlineData(31468, 4470211.2387, 5329080.5066)]
    [InlineData(28992, 121000, 487000)]
    [InlineData(27572, 600000, 2428000)]
    [InlineData(2263, 1000000, 200000)]
    [InlineData(2048, 46246.675, 3752681.8425)]
    [InlineData(5513, 744215.0965, 1041500.0769)]
    [InlineData(5070, -800000, 1900000)]
    public void The_GeoPackage_keeps_the_grid_and_the_GeoJSON_is_in_WGS_84(int code, double x, double y)
    {
        string input = _scratch.Network($"id,x,y,sigma (m)\nA,{x},{y},0.01", Header);
        Solve(input, "--projection", $"EPSG:{code}").Expect(0);

        Assert.Contains($"ID[\"EPSG\",{code}]]\nData axis", Info("-so", "points"), StringComparison.Ordinal);
        Given.AssertClose(code == 5513 ? [y, x] : [x, y], FirstInPackage(), 1e-6);

        // For these PROJ takes a grid of shifts, or another set of the same accuracy.
        double tolerance = code is 31468 or 5513 ? 100 * Centimetre : Centimetre;
        Given.AssertClose(FirstInPackage("-t_srs", "EPSG:4326"), FirstInGeoJson(), tolerance);
    }

    [FactWith(Needs.Gdal)]
    public void A_grid_without_a_code_keeps_its_definition_and_its_own_shift()
    {
        string definition = """
            PROJCS["Mine",GEOGCS["Pit",DATUM["Pit 1931",SPHEROID["Bessel",6377397.155,299.1528128],
            TOWGS84[598.1,73.7,418.2,0.202,0.045,-2.455,6.7]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],
            PROJECTION["Cassini_Soldner"],PARAMETER["latitude_of_origin",51],PARAMETER["central_meridian",7],
            PARAMETER["false_easting",100],UNIT["metre",1],AXIS["Y",WEST],AXIS["X",SOUTH]]
            """;
        string input = _scratch.Network("id,x,y,sigma\nA,2000,3000,0.01", Header);
        Solve(input, "--projection", _scratch.Write("mine.prj", definition)).Expect(0);

        Assert.Contains("Pit 1931", Info("-so", "points"), StringComparison.Ordinal);
        Given.AssertClose([2000, 3000], FirstInPackage(), 1e-6);
        Given.AssertClose(FirstInPackage("-t_srs", "EPSG:4326"), FirstInGeoJson(), Centimetre);
    }

    [TheoryWith(Needs.Gdal), InlineData(25832, 4647, 514686, 5405242), InlineData(31468, 31255, 4470211, 5329080)]
    public void Another_system_is_reached_as_PROJ_reaches_it(int own, int named, double x, double y)
    {
        string input = _scratch.Network($"id,x,y,sigma (m)\nA,{x},{y},0.01", Header);
        Solve(input, "--projection", $"EPSG:{own}").Expect(0);
        double[] expected = FirstInPackage("-t_srs", $"EPSG:{named}");

        Outcome outcome = Outcome.Of("resume", _scratch["out"], "--crs", $"EPSG:{named}").Expect(0);
        Assert.Equal(own == 31468, outcome.Errors.Contains("was moved to the datum", StringComparison.Ordinal));
        Given.AssertClose(expected, FirstInPackage(), own == 31468 ? 1 : 1e-4);
    }

    [FactWith(Needs.Gdal)]
    public void A_flat_network_in_feet_lies_where_its_grid_has_it()
    {
        string input = _scratch.Network("id,northing (usft),easting (usft),sigma (m)\nA,200000,1000000,0.01", Header);
        Solve(input, "--crs", "EPSG:2263").Expect(0);
        Given.AssertClose([1_000_000, 200_000], FirstInPackage(), 1e-6);
        Given.AssertClose(
            [-73.943185, 40.715616],
            FirstIn(_scratch["out/points.geojson"], "-t_srs", "EPSG:4326"),
            1e-5
        );
    }

    // GDA2020 lies 1.5 m north-east of GDA94, and is within a few decimetres of WGS 84.
    [FactWith(Needs.SharedData)]
    public void A_network_in_GDA94_is_named_so_and_shifted_for_the_web()
    {
        Solve(CaseOf("gda94-gis")).Expect(0);
        Assert.Contains("ID[\"EPSG\",4283]", Info("-so", "points"), StringComparison.Ordinal);
        Given.AssertClose(FirstInPackage("-t_srs", "EPSG:7844"), FirstInGeoJson(), Millimetre);
    }

    [Theory]
    [InlineData("1000,2000", "", "nothing says where on the earth this flat network lies")]
    [InlineData("1000,2000", "--crs EPSG:25832", "outside the area of use")]
    [InlineData("1000,2000", "--crs EPSG:4326", "is in degrees")]
    [InlineData("1000000,200000", "--crs EPSG:2263", "if feet were taken for metres")]
    [InlineData("514686,5405242", "--crs ESRI:102329", "only EPSG's systems are known")]
    [InlineData("514686,5405242", "--projection EPSG:25832 --crs EPSG:3857", "which is not supported")]
    [InlineData("514686,5405242", "--projection EPSG:25832 --crs EPSG:2263", "far outside the area of use")]
    [InlineData("500000,4400000", "--projection EPSG:26713", "may be 7 m off")]
    public void A_file_that_would_be_wrong_is_refused_before_the_solve(string position, string options, string said)
    {
        string input = _scratch.Network($"id,x,y,sigma\nA,{position},0.01", Header);
        Solve(input, options.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Expect(2, said);
        Assert.False(File.Exists(_scratch["out/iterations.csv"]));
    }

    [Fact]
    public void A_refused_resume_leaves_the_results_and_the_choice_of_files()
    {
        Outcome.Of("solve", Places.Village, "--out", _scratch["out"]).Expect(0);
        string points = File.ReadAllText(_scratch["out/points.csv"]);
        Outcome.Of("resume", _scratch["out"], "--outputs", "geojson").Expect(2, "Name its grid with --crs");
        Assert.Equal(points, File.ReadAllText(_scratch["out/points.csv"]));
        Outcome.Of("resume", _scratch["out"]).Expect(0);
    }

    [FactWith(Needs.Gdal)]
    public void A_run_of_an_earlier_release_gets_its_code_back()
    {
        foreach (
            string sample in Directory.GetFiles(Path.Combine(Places.Root, "tests/Pilm.Tests/Frozen"), "version-*.zip")
        )
            ZipFile.ExtractToDirectory(sample, _scratch.Path);
        Directory.Move(_scratch["projected"], _scratch["out"]);
        Outcome
            .Of("resume", _scratch["out"], "--max-iterations", "99", "--outputs", "points,geojson,geopackage")
            .Expect(0);

        Assert.Contains("ID[\"EPSG\",7855]]", Info("-so", "points"), StringComparison.Ordinal);
        Given.AssertClose(FirstInPackage("-t_srs", "EPSG:4326"), FirstInGeoJson(), Millimetre);
    }

    // Albers's stretches one way and shrinks the other, here by a hundredth. The others are turned by half a turn.
    [Theory]
    [InlineData(5070, 37.5, -120)]
    [InlineData(3577, -27, 152)]
    [InlineData(3377, 2, 104.2)]
    [InlineData(3375, 4, 102)]
    [InlineData(2048, -33.9, 18.5)]
    [InlineData(5513, 50, 14.4)]
    public void A_survey_has_the_same_result_in_any_grid(int code, double latitude, double longitude)
    {
        CoordinateSystem system = EpsgCodes.Get(code);
        var survey = new GeodeticSurvey(Geographic.OfDegrees(latitude, longitude), "BDSVL", noise: 1).Holding(1);
        string geographic = _scratch.Write("datum.prj", Reports.Gis.WktWriter.Define(new(system.Ellipsoid)));
        var plain = new Solved(_scratch, survey.WriteCsv(_scratch, projection: null), "--projection", geographic);
        Projection projection = system.NewProjection()!;
        string input = survey.WriteCsv(_scratch, projection, withStarts: false);
        var inGrid = new Solved(_scratch, input, "--projection", $"EPSG:{code}");

        Assert.Equal(plain.Cost, inGrid.Cost, 1e-5 * plain.Cost);
        Assert.InRange((int)inGrid.Summary["iterations"]!, 1, 12);
        foreach (var (id, expected) in plain.Points.Skip(1))
        {
            Dictionary<string, string> row = inGrid.Points[id];
            string[] place = ["latitude", "longitude"];
            Given.AssertClose(place.Select(expected.Number), place.Select(row.Number), Millimetre / 5);

            // The ellipse in the grid is the image of that on the ground.
            Matrix2 ground = projection.GroundPerMetre(new(row.Number("x"), row.Number("y")));
            Matrix2 image = ground * CovarianceOf(row, system.Axes) * ground.Transposed;
            var (xx, xy, _, yy) = CovarianceOf(expected, CoordinateSystem.Default.Axes);
            Given.AssertClose([xx, xy, yy], [image.Xx, image.Xy, image.Yy], 1e-3 * (xx + yy));
        }
    }

    // There grid north lies 160° from true north. The grid bearing's slopes are those at the starts.
    [Fact]
    public void An_azimuth_and_a_grid_bearing_agree_where_the_two_norths_lie_far_apart()
    {
        Projection projection = EpsgCodes.Get(3031).NewProjection()!;
        var (first, second) = (Geographic.OfDegrees(-75, 160), Geographic.OfDegrees(-74.9, 160));
        var (start, end) = (projection.ToPlane(first), projection.ToPlane(second));
        double length = GeodeticSurvey.Length(
            Ellipsoid.Wgs84.ToGeocentric(second, 0) - Ellipsoid.Wgs84.ToGeocentric(first, 0)
        );
        string input = _scratch.Network(
            $"id,x,y,fixed\nA,{start.Real},{start.Imaginary},yes\nB,,,\nC,,,",
            $"kind,from,to,third,value,sigma\nazimuth,A,B,,0,0.001\ndistance,A,B,,{length},0.01\n"
                + "angle,B,A,C,180,0.001\ndistance,B,C,,1000,0.01\ngrid-bearing,B,C,,160,0.001"
        );
        var solved = new Solved(_scratch, input, "--projection", "EPSG:3031", "--mean-height", "0");
        Given.AssertClose(
            [end.Real, end.Imaginary],
            [solved.Points["B"].Number("x"), solved.Points["B"].Number("y")],
            1e-4
        );
    }

    public void Dispose() => _scratch.Dispose();

    private static string CaseOf(string name) => Path.Combine(Places.Data, "..", "cases", "systems", name);

    private static Matrix2 CovarianceOf(Dictionary<string, string> row, Pilm.Networks.Axes axes)
    {
        var (east, north) = Math.SinCos(double.DegreesToRadians(row.Number("ellipse_azimuth")));
        var halfAxes = Matrix2.OfColumns(
            row.Number("ellipse_a") * axes.FromEastNorth(east, north),
            row.Number("ellipse_b") * axes.FromEastNorth(north, -east)
        );
        return halfAxes * halfAxes.Transposed;
    }

    private Outcome Solve(string input, params string[] options) =>
        Outcome.Of(["solve", input, "--out", _scratch["out"], "--outputs", "points,geojson,geopackage", .. options]);

    private string Info(params string[] arguments) =>
        Running.ToEnd("ogrinfo", ["-ro", Package, .. arguments]).Expect(0).Output;

    private double[] FirstInPackage(params string[] conversion) => FirstIn(Package, conversion);

    private static double[] FirstIn(string file, params string[] conversion)
    {
        string[] asText = ["-f", "CSV", "-lco", "GEOMETRY=AS_WKT", "/vsistdout/", file, "points"];
        string output = Running.ToEnd("ogr2ogr", [.. asText, .. conversion]).Expect(0).Output;
        string[] words = Regex.Match(output, @"POINT \((.*?)\)").Groups[1].Value.Split(' ');
        return Array.ConvertAll(words, word => double.Parse(word, CultureInfo.InvariantCulture));
    }

    private double[] FirstInGeoJson()
    {
        JsonNode layer = JsonNode.Parse(File.ReadAllText(_scratch["out/points.geojson"]))!;
        Assert.Null(layer["crs"]);
        return
        [
            .. layer["features"]![0]!["geometry"]!["coordinates"]!.AsArray().Take(2).Select(value => (double)value!),
        ];
    }
}
