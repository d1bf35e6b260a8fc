using System.Numerics;
using Pilm.Networks;
using Pilm.Networks.Geodesy;

namespace Pilm.Tests.Geodetic;

/// <summary>The curved earth in CSV and gama-local networks, against closed forms.</summary>
public sealed class GroundSurveyTests : IDisposable
{
    private const string Header = "kind,from,to,third,value,sigma\n";
    private const double Radius = 6_371_000;

    private static readonly string[] InUtm = ["--projection", "EPSG:25832"];

    private readonly Scratch _scratch = new();

    // On the central meridian the grid's scale is 0.9996, and its north is true.
    [Theory, InlineData("xy", 0), InlineData("xy", 1500), InlineData("xyz", 1500), InlineData("xy and one z", 1500)]
    public void A_ground_distance_is_reduced_for_height_and_scale(string columns, double height)
    {
        string points = columns switch
        {
            "xy" => "id,x,y,fixed\nA,500000,5500000,1\nB,,",
            "xyz" => $"id,x,y,z,fixed\nA,500000,5500000,{height},1\nB,,,{height}",
            _ => $"id,x,y,z,fixed\nA,500000,5500000,{height},1\nB,,,",
        };
        var solved = new Solved(
            _scratch,
            _scratch.Network(points, Header + "distance,A,B,,2000,0.001\nazimuth,A,B,,0,0.0001"),
            [.. InUtm, .. columns == "xy" ? (string[])["--mean-height", $"{height}"] : []]
        );
        double meridian = Ellipsoid.Grs80.MeridianRadius(49.66 * Angles.Degree);
        Assert.Equal(5_500_000 + 2000 * 0.9996 * meridian / (meridian + height), solved.Points["B"].Number("y"), 2e-5);
        Assert.Equal(500_000, solved.Points["B"].Number("x"), 1e-6);
        Assert.Equal(columns == "xy and one z", solved.Warnings.Contains("are taken to lie", StringComparison.Ordinal));
    }

    [Fact]
    public void An_azimuth_counts_from_true_north_and_grid_coordinates_stay_those_of_the_grid()
    {
        const string Points =
            "id,x,y,z,fixed,sigma\nA,720000,5500000,0,1\nB,,,0\nC,721000,5500500,0,z,0.01\nD,720400,5499990,0,z\n"
            + "E,720100,5500005,0,z";
        const string Rows =
            "distance,A,B,,1000,0.001\nazimuth,A,B,,0,0.0001\ndx,A,D,,410,0.01\ndy,A,D,,0,0.02\ndistance,A,E,,"
            + "100,0.001\noffset,A,D,E,-5,0.001";
        var solved = new Solved(_scratch, _scratch.Network(Points, Header + Rows), InUtm);
        Complex GridOf(string id) =>
            new(solved.Points[id].Number("x") - 720_000, solved.Points[id].Number("y") - 5_500_000);

        Assert.Equal(solved.Points["A"].Number("longitude"), solved.Points["B"].Number("longitude"), 1e-10);
        Assert.Equal(2.32, GridOf("B").Phase / Angles.Degree - 90, 0.01);
        Given.AssertClose(
            [1000, 500, 410, 0],
            [GridOf("C").Real, GridOf("C").Imaginary, GridOf("D").Real, GridOf("D").Imaginary],
            1e-5
        );
        Given.AssertClose([0.01, 0.02], [solved.Points["D"].Number("sx"), solved.Points["D"].Number("sy")], 1e-7);
        Assert.Equal(5 * GridOf("B").Magnitude / 1000, GridOf("E").Imaginary, 2e-4);
    }

    [Theory, InlineData(0), InlineData(0.13)]
    public void Refraction_also_bends_a_plane_network_round_the_earth(double refraction)
    {
        // In the triangle with the earth's centre, A lies at 100 m and B at 160 m, 2 km on.
        double angle = 2000 / (Radius + 130);
        Complex sight = Complex.FromPolarCoordinates(Radius + 160, angle) - (Radius + 100);
        double zenith = (sight.Phase - refraction * angle / 2) / Angles.Degree;
        string input = _scratch.Network(
            "id,x,y,z,fixed\nA,0,0,100,1\nB,,,",
            Header + $"zenith,A,B,,{zenith},0.0003\nslope-distance,A,B,,{sight.Magnitude},0.002\nazimuth,A,B,,90,0.001"
        );

        var solved = new Solved(_scratch, input, "--refraction", $"{refraction}");
        Given.AssertClose([2000, 160], [solved.Points["B"].Number("x"), solved.Points["B"].Number("z")], 1e-4);
        Assert.DoesNotContain("refraction", solved.Warnings, StringComparison.Ordinal);

        var flat = new Solved(_scratch, input, "--refraction", "none");
        Assert.Equal(160 - (1 - refraction) * 0.314, flat.Points["B"].Number("z"), 1e-3);

        var usual = new Solved(_scratch, input);
        Assert.Equal(160 + (refraction - 0.13) * 0.314, usual.Points["B"].Number("z"), 1e-3);
        Assert.Contains("use --refraction none", usual.Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void On_the_ellipsoid_refraction_alone_is_left_to_apply()
    {
        GeodeticSurvey survey = new GeodeticSurvey(Geographic.OfDegrees(45, 9), "DSV").Holding(2);
        foreach (var (index, reading) in survey.Readings.ToArray().Index().Where(entry => entry.Item.Type == 'V'))
        {
            double level = reading
                .Stations[0]
                .Horizon.ToLocal(reading.Stations[1].Position - reading.Stations[0].Position)
                .InPlane.Magnitude;
            survey.Readings[index] = reading with { Value = reading.Value - 0.13 * level / (2 * 6_378_101) };
        }
        string input = survey.WriteCsv(_scratch, null);
        Assert.InRange(new Solved(_scratch, input, "--refraction", "0.13").WorstOf(survey), 0, 3e-5);
        Assert.InRange(new Solved(_scratch, input).WorstOf(survey), 0, 3e-5);
    }

    [Theory, InlineData("ne"), InlineData("en")]
    public void With_a_latitude_gama_local_coordinates_are_Cartesian_under_converging_plumb_lines(string axes)
    {
        Coordinates[] points = [new(-900, -700, 0), new(1100, -500, 180), new(200, 1000, -90), new(-400, 200, 240)];
        string Tag(int from, int to)
        {
            Coordinates up = points[from] + new Coordinates(0, 0, 6_378_101);
            up = 1 / GeodeticSurvey.Length(up) * up;
            var (east, north, rise) = new LocalFrame(
                Coordinates.Unit(Axis.X) - up.X * up,
                Coordinates.Unit(Axis.Y) - up.Y * up,
                up
            ).ToLocal(points[to] - points[from]);
            return $"<direction to='{to}' val='{Angles.Positive(Math.Atan2(east, north)) / Angles.Gon}' "
                + $"stdev='3'/><z-angle to='{to}' "
                + $"val='{Math.Atan2(double.Hypot(east, north), rise) / Angles.Gon}' stdev='3'/>";
        }
        IEnumerable<string> declared = points.Select(
            (p, id) =>
                $"<point id='{id}' {(axes == "en" ? $"x='{p.X}' y='{p.Y}'" : $"x='{p.Y}' y='{p.X}'")} z='{p.Z}' "
                + $"{(id < 2 ? "fix" : "adj")}='xyz'/>"
        );
        IEnumerable<string> stations = points.Select(
            (_, from) =>
                $"<obs from='{from}'>"
                + $"{string.Concat(Enumerable.Range(0, 4).Where(to => to != from).Select(to => Tag(from, to)))}</obs>"
        );
        string text =
            $"<gama-local><network axes-xy='{axes}'><parameters latitude='50' ellipsoid='wgs84'/>"
            + $"<points-observations>{string.Concat(declared.Concat(stations))}</points-observations>"
            + "</network></gama-local>";

        var solved = new Solved(_scratch, _scratch.Write("survey.gkf", text));
        Assert.InRange(solved.Cost, 0, 1e-2);
        Assert.Equal(-90, solved.Points["2"].Number("z"), 1e-4);
    }

    [Theory]
    [InlineData("id,lat,lon,height,sigma\nA,-37.5,144.25,10,0.02")]
    [InlineData("id;Latitude (deg);Longitude;h;sigma\nA;37°30'00\"S;144°15'0\" E;10;0,02")]
    [InlineData("id,longitude,latitude,z,sigma\nA,144.25°,S 37.5,10,0.02")]
    public void Latitudes_are_read_as_people_write_them_and_observed_in_metres(string points)
    {
        string input = _scratch.Network(points + "\nB", Header + "dx,A,B,,1,0.01\ndy,A,B,,2,0.01\ndz,A,B,,3,0.01");
        var solved = new Solved(_scratch, input, "--angles", "gon");
        string[] columns = ["latitude", "longitude", "height", "s_east", "s_north", "s_up"];
        Given.AssertClose([-37.5, 144.25, 10, 0.02, 0.02, 0.02], columns.Select(solved.Points["A"].Number), 1e-7);
        Assert.Equal(2, solved.Points["B"].Number("y") - solved.Points["A"].Number("y"), 1e-5);
    }

    [Theory]
    [InlineData("id,z,lat,lon,fixed\nA,1,near the mill,,1\nB", "id,z,sz,shift_z")]
    [InlineData(
        "id,x,y,z,lat,lon,fixed\nA,0,0,1,50,14,1\nB,1,1,,,,xy",
        "id,x,y,z,sx,sy,sz,ellipse_a,ellipse_b,ellipse_azimuth,shift_x,shift_y,shift_z,shift"
    )]
    public void Latitudes_beside_a_plane_or_a_levelling_network_are_still_only_remarks(string points, string columns)
    {
        var solved = new Solved(_scratch, _scratch.Network(points, Header + "dh,A,B,,1,0.01"));
        Assert.Equal(columns, string.Join(',', solved.Points["B"].Keys));
    }

    [Theory]
    [InlineData("id,x,y\nA,5500000,500000", "", "--projection EPSG:25832", "only with their axes swapped")]
    [InlineData("id,x,y\nA,,", "", "--projection EPSG:25832", "no point has coordinates")]
    [InlineData("id,z\nA,1", "", "--projection EPSG:25832", "a map projection needs the columns x and y")]
    [InlineData("id,x,y\nA,1,1", "", "--projection EPSG:3857", "which is not supported")]
    [InlineData("id,x,y\nA,1,1", "latitude,A,,,50,1", "", "observations.csv:2: the kind latitude needs points in")]
    [InlineData("id,lat,lon\nA,144,-37", "", "", "points.csv:2: the latitude is over 90 degrees")]
    [InlineData("id,lat,lon\nA,-37S,144", "", "", "points.csv:2: '-37S' is no angle")]
    public void What_cannot_lie_on_the_ellipsoid_is_refused(string points, string rows, string options, string said) =>
        Outcome
            .Of([
                "check",
                _scratch.Network(points, Header + rows),
                .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            ])
            .Expect(2, said);

    public void Dispose() => _scratch.Dispose();
}
