using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Sparse;

namespace Pilm.Tests.Networks;

public class AngleNotationTests
{
    private const string Points = "id,x,y,z,fixed\nA,0,0,0,yes\nB,0,100,0,yes\n";
    private const double Typical = 45 + 12 / 60.0 + 34 / 3600.0;

    [Theory]
    [InlineData("N45-12-34E", Typical)]
    [InlineData("S45-12-34E", 180 - Typical)]
    [InlineData("S45-12-34W", 180 + Typical)]
    [InlineData("N 45°12'34\" W", 360 - Typical)]
    [InlineData("n 45° 12′ 34″ e", Typical)]
    [InlineData("N. 45 12 34 E.", Typical)]
    [InlineData("North 45d12m34s East", Typical)]
    [InlineData("N-45-12-34-E", Typical)]
    [InlineData("N45.12.34E", Typical)]
    [InlineData("SW 45:12:34", 180 + Typical)]
    [InlineData("45-12-34 SE", 180 - Typical)]
    [InlineData("S 45°30' W", 225.5)]
    [InlineData("N45-30E", 45.5)]
    [InlineData("N45.25E", 45.25)]
    [InlineData("S 30° W", 210)]
    [InlineData("N00-00-00W", 0)]
    [InlineData("S90-00-00E", 90)]
    [InlineData("Due West", 270)]
    [InlineData("S", 180)]
    [InlineData("45°30.6'", 45.51)]
    public void A_bearing_is_read_as_people_type_it(string cell, double degrees)
    {
        Assert.Equal(degrees, DegreesOf(Bearing(cell)), 1e-11);
        Assert.Equal(degrees, DegreesOf(Bearing(cell, kind: "grid-bearing")), 1e-11);
    }

    [Theory]
    [InlineData("45.5930", 45 + 59.5 / 60)]
    [InlineData("45.593", 45 + 59.5 / 60)]
    [InlineData("45.3", 45.5)]
    [InlineData("45.29999999999999716", 45.5)]
    [InlineData("1.15", 1.25)]
    [InlineData("-0.3036", -0.51)]
    [InlineData("45.123456", 45 + 12 / 60.0 + 34.56 / 3600)]
    [InlineData("N45.1234E", Typical)]
    [InlineData("45-12-34", Typical)]
    [InlineData("45.75°", 45.75)]
    public void Under_dms_a_number_is_degrees_minutes_and_seconds(string cell, double degrees)
    {
        Assert.Equal(degrees, DegreesOf(Bearing(cell, heading: "value (m/dms)")), 1e-11);
        Assert.Equal(degrees, DegreesOf(Bearing(cell), new NetworkOptions { AngleUnit = AngleUnit.Dms }), 1e-11);
    }

    [Fact]
    public void Every_second_of_a_degree_is_unpacked() =>
        Assert.All(Enumerable.Range(0, 3600), second =>
            Assert.Equal(
                359 + second / 3600.0,
                Sexagesimal.Unpack((3_590_000 + second / 60 * 100 + second % 60) / 1e4),
                1e-12
            )
        );

    [Fact]
    public void A_latitude_may_be_packed_with_or_without_its_letter()
    {
        const string Rows = "kind,from,to,value,sigma\ndx,A,B,9,1\ndy,A,B,9,1\ndz,A,B,9,1";
        Network network = new TypedSurvey("id,lat (dms),lon (dms),h,fixed\nA,45.3000S,-7.1500,0,yes", Rows).Read();
        var (latitude, longitude) = network.Reference!.PlaceOf(network.Points[0]);
        Given.AssertClose([-45.5, -7.25], [latitude / Angles.Degree, longitude / Angles.Degree], 1e-10);
    }

    [Theory]
    [InlineData("azimuth", "value (m/dms)", "45.6000", "3\"", "has 60 or more minutes or seconds")]
    [InlineData("azimuth", "value (m/dms)", "45.5960", "3\"", "has 60 or more minutes or seconds")]
    [InlineData("azimuth", "value (m/dms)", "45.5930", "0.0005", "its sigma could be seconds or degrees")]
    [InlineData("azimuth", "value", "45-59-30", "0.7dms", "has 60 or more minutes or seconds")]
    [InlineData("azimuth", "value", "45-59-30", "3", "its sigma could be seconds or degrees")]
    [InlineData("azimuth", "value", "N45-59-30E", "3", "its sigma could be seconds or degrees")]
    [InlineData("azimuth", "value", "N95-00-00E", "3\"", "more than a right angle")]
    [InlineData("azimuth", "value", "N45-61-00E", "3\"", "more than 60 minutes")]
    [InlineData("azimuth", "value", "E45N", "3\"", "is not a number")]
    [InlineData("direction", "value", "N45E", "3\"", "is a quadrant bearing")]
    public void An_angle_in_doubt_is_refused(string kind, string heading, string cell, string sigma, string said) =>
        Bearing(cell, kind, heading, sigma).Check().Expect(2, "observations.csv:2: ").Expect(2, said);

    [Theory]
    [InlineData("direction", "sigma", "3", "0.002", 2)]
    [InlineData("direction", "sigma (m/arcsec)", "3", "0.002", 0)]
    [InlineData("direction", "sigma (m/mgon)", "0.3", "0.002", 0)]
    [InlineData("direction", "sigma (m/deg)", "3", "0.002", 0)]
    [InlineData("direction", "sigma", "3deg", "0.002", 0)]
    [InlineData("direction", "sigma", "3", "0.1", 0)] // an antenna
    [InlineData("azimuth", "sigma", "3", "0.002", 0)] // a compass
    public void Seconds_beside_decimal_degrees_are_known_by_the_distances(
        string kind,
        string heading,
        string ofAngle,
        string ofDistance,
        int exit
    )
    {
        string set = kind == "direction" ? "1" : "";
        string rows = $"""
            kind,from,to,value,{heading},set
            {kind},A,B,90,{ofAngle},{set}
            {kind},A,P,45.0003,{ofAngle},{set}
            distance,A,P,70.711,{ofDistance},
            """;
        var survey = new TypedSurvey("id,x,y,fixed\nA,0,0,1\nB,100,0,1\nP,,,", rows);
        survey.Check().Expect(exit, exit == 0 ? "" : "observations.csv:2: the sigma has no unit");
    }

    [Theory, InlineData("sigma (m/deg)", "0.5", 1800), InlineData("sigma_sec", "3", 3)]
    [InlineData("sigma (dms)", "0.0005", 5), InlineData("sigma", "0.001", 3.6)]
    public void A_sigma_beside_minutes_and_seconds_has_the_unit_of_its_heading(
        string heading,
        string cell,
        double seconds
    )
    {
        string rows = $"kind,from,to,value,{heading}\nazimuth,A,P,45-00-00,{cell}\ndistance,A,P,9,2mm";
        Assert.Equal(seconds, new TypedSurvey(Points, rows).Read().Observations[0].Sigma / Angles.Arcsecond, 1e-9);
    }

    [Theory]
    [InlineData("azimuth,A,P,385.1234", "the angle is over 360")]
    [InlineData("azimuth,A,P,50\nazimuth,P,A,250", "fits its other face, or the sight back")]
    [InlineData("azimuth,A,P,50\nzenith,A,P,99\nzenith,P,A,101", "fits its other face, or the sight back")]
    [InlineData("direction,A,B,0\ndirection,A,P,50\ndirection,A,P,250", "fits its other face")]
    [InlineData("azimuth,A,P,50\nzenith,A,P,99.5\nzenith,A,B,100\nzenith,B,P,99.3", "lie near 100")]
    public void Gon_are_refused_until_a_unit_is_named(string rows, string said)
    {
        string table = "kind,from,to,value,sigma\ndistance,A,P,100,2mm\n" + rows.Replace("\n", ",1mgon\n") + ",1mgon";
        var survey = new TypedSurvey(Points, table);
        survey.Check().Expect(2, said).Expect(2, "--angles gon");
        survey.Given("--angles gon").Check().Expect(0);
        survey.Given("--angles degrees").Check().Expect(0);
        new TypedSurvey(Points, table.Replace("value", "value (m/deg)")).Check().Expect(0);
        Assert.Throws<NetworkInputException>(() => survey.Read());
        Assert.NotEmpty(survey.Read(new NetworkOptions { AngleUnit = AngleUnit.Degrees }).Observations);
    }

    [Fact]
    public void One_blunder_does_not_make_gon_of_degrees()
    {
        const string Rows = "kind,from,to,value,sigma\ndistance,A,P,100,2mm\nazimuth,A,P,50,1\nazimuth,P,A,230,1\n";
        new TypedSurvey(Points, Rows + "zenith,A,P,100,1\nzenith,P,A,100,1").Check().Expect(0);
    }

    [Fact]
    public void A_constraint_does_not_fall_back_to_degrees_beside_gon() =>
        Bearing("50", heading: "value (m/gon)")
            .With("constraints.csv", "kind,from,to,third,value,sigma\nangle,A,B,P,50,1mgon")
            .Check()
            .Expect(2, "constraints.csv:2: the angle has no unit, and the observed ones are in gon");

    [Fact]
    public void Packed_angles_without_their_unit_are_told_from_decimal_ones()
    {
        var random = new SeededRandom(1);
        TypedSurvey packed = Fan(() => $"{random.Next(360)}.{random.Next(60):00}{random.Next(60):00}");
        packed.Check().Expect(2, "--angles dms");
        packed.Given("--angles dms").Check().Expect(0);
        for (int trial = 0; trial < 20; trial++)
            Assert.NotEmpty(Fan(() => $"{random.Next(360)}.{random.Next(10_000):0000}").Read().Observations);

        static TypedSurvey Fan(Func<string> angle) =>
            new(
                Points,
                "kind,from,to,value,sigma\n"
                    + string.Concat(
                        Enumerable.Range(1, 25).Select(p => $"azimuth,A,{p},{angle()},3\"\ndistance,A,{p},50,2mm\n")
                    )
            );
    }

    private static TypedSurvey Bearing(
        string cell,
        string kind = "azimuth",
        string heading = "value",
        string sigma = "3\""
    ) => new(Points, $"kind,from,to,{heading},sigma\n{kind},A,P,{cell},{sigma}\ndistance,A,P,100,2mm");

    private static double DegreesOf(TypedSurvey survey, NetworkOptions? options = null) =>
        survey.Read(options).Observations[0].Value / Angles.Degree;
}
