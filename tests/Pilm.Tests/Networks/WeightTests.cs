using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Csv;
using Pilm.Tests.Geodetic;

namespace Pilm.Tests.Networks;

public sealed class WeightTests : IDisposable
{
    private const double Second = Math.PI / 648_000;
    private const string Header = "kind,from,to,third,value,sigma\n";

    // C lies 400 m east of A, and B 300 m north.
    private const string Triangle = "id,x,y,z,fixed\nA,0,0,0,yes\nB,0,300,0,yes\nC,400,0,0,z";
    private const string Sights = "distance,A,C,,400,1mm\nazimuth,A,C,,90,1\"\n";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("distance,B,C,,500", "2mm+2ppm", 0.003)]
    [InlineData("distance,B,C,,500", "±(1.5 MM + 1 ppm)", 0.002)]
    [InlineData("distance,B,C,,500", "\"0,2cm 4ppm\"", 0.004)]
    [InlineData("distance,B,C,,500", "10ppm", 0.005)]
    [InlineData("distance,B,C,,500", "0.004", 0.004)]
    [InlineData("angle,A,B,C,90", "3\"", 3 * Second)]
    [InlineData("angle,A,B,C,90", "3 arcsec", 3 * Second)]
    [InlineData("angle,A,B,C,90", "0-00-03", 3 * Second)]
    [InlineData("angle,A,B,C,90", "1mgon", 3.24 * Second)]
    [InlineData("angle,A,B,C,90", "10 cc", 3.24 * Second)]
    [InlineData("dh,A,C,,0", "1.5mm", 0.0015)]
    [InlineData("dh,B,C,,0", "2mm/√km", 0.002 * 0.707106781186548)]
    [InlineData("dh,B,C,,0", "1mm + 2 mm/sqrt(km)", 0.001 + 0.002 * 0.707106781186548)]
    [InlineData("dh,B,C,,0", "2 mm per root km", 0.002 * 0.707106781186548)]
    [InlineData("dx,B,C,,400", "5mm+2ppm", 0.006)]
    public void A_spelling_means_the_same_in_the_weights_and_in_a_row(string row, string sigma, double expected)
    {
        string weights = $"kind,sigma\n{row.Split(',')[0]},{sigma}";
        Assert.Equal(expected, LastSigma(Triangle, Header + Sights + row, weights), 1e-15);
        Assert.Equal(expected, LastSigma(Triangle, $"{Header}{Sights}{row},{sigma}", weights: null), 1e-15);
    }

    // By the slopes of each observation at its points, which for the angle are 1/300, 1/400 and 500/(300 · 400).
    [Theory]
    [InlineData("distance,B,C,,500", "2mm+2ppm", 0.003, 2)]
    [InlineData("azimuth,B,C,,126.87", "3\"", 3 * Second, 2 / 250_000.0)]
    [InlineData("zenith,B,C,,90", "3\"", 3 * Second, 2 / 250_000.0)]
    [InlineData("angle,A,B,C,90", "3\"", 3 * Second, 1 / 90_000.0 + 1 / 160_000.0 + 1 / 57_600.0)]
    [InlineData("angle,C,A,B,36.869897645844", "3\"", 3 * Second, 1 / 160_000.0 + 1 / 250_000.0 + 0.0015 * 0.0015)]
    [InlineData("offset,B,C,A,240", "2mm", 0.002, 1 + 0.36 * 0.36 + 0.64 * 0.64)]
    [InlineData("x,C,,,400", "2mm", 0.002, 1)]
    public void Centring_is_propagated_also_to_points_without_coordinates(
        string row,
        string sigma,
        double own,
        double squaredSlopes
    )
    {
        string weights = $"kind,sigma,centring\n{row.Split(',')[0]},{sigma},4mm";
        double expected = Math.Sqrt(own * own + 0.004 * 0.004 * squaredSlopes);
        foreach (string points in (string[])[Triangle, Triangle.Replace("400,0", ",")])
            Assert.Equal(1, LastSigma(points, Header + Sights + row, weights) / expected, 1e-5);
    }

    [Fact]
    public void A_measured_length_counts_before_a_rough_start()
    {
        const string Points = "id,x,y,z,fixed\nA,0,0,0,yes\nB,0,300,0,yes\nC,9,1,7,";
        const string Rows =
            "kind,from,to,value\nslope-distance,A,C,10\nzenith,A,C,53.13010235415598\n"
            + "direction,A,B,0\ndirection,A,C,90";
        const string Weights = "kind,sigma,centring\nslope distance,2mm\nZenith,3\"\ndirection,3\",1mm";
        Assert.Equal(double.Hypot(3 * Second, 0.001 * Math.Sqrt(2) / 8), LastSigma(Points, Rows, Weights), 1e-15);
    }

    [Fact]
    public void Sights_and_vectors_have_their_lengths_in_latitude_and_longitude()
    {
        GeodeticSurvey survey = new GeodeticSurvey(Geographic.OfDegrees(60, 9), "DGL").Holding(2);
        string folder = survey.WriteCsv(_scratch, projection: null, withStarts: false);
        string file = _scratch["input/observations.csv"];
        _scratch.Write("input/observations.csv", File.ReadAllText(file).Replace(",sigma,", ",unused,"));
        _scratch.Write("input/weights.csv", "kind,sigma,centring\ndirection,1\",10mm\nvector,3mm+1ppm\ndh,1mm/√km");
        foreach (Observation sight in Given.Job(folder).Network.Observations)
        {
            var (from, to) = (survey.Stations[sight.From], survey.Stations[sight.To]);
            double level = from.Horizon.ToLocal(to.Position - from.Position).InPlane.Magnitude;
            double expected = sight.Kind.Name switch
            {
                "direction" => double.Hypot(Second, 0.01 * Math.Sqrt(2) / level),
                "dh" => 0.001 * Math.Sqrt(level / 1000),
                _ => 0.003 + 1e-6 * GeodeticSurvey.Length(to.Position - from.Position),
            };
            Assert.Equal(1, sight.Sigma / expected, 1e-3);
        }
    }

    [Fact]
    public void Levelling_takes_the_length_of_its_line_from_a_column()
    {
        const string Points = "id,z,fixed\nA,0,yes\nB";
        const string Weights = "kind,sigma\ndh,0.7mm/sqrt(km)";
        Assert.Equal(0.0014, LastSigma(Points, "kind,from,to,value,length (km)\ndh,A,B,1,4", Weights), 1e-15);
        Assert.Equal(0.0014, LastSigma(Points, "kind,from,to,value,distance\ndh,A,B,1,4000", Weights), 1e-15);
        Check(Points, "kind,from,to,value,length\ndh,A,B,1,4", Weights).Expect(2, ":2: the length has no unit");
        Check(Points, "kind,from,to,value\ndh,A,B,1", Weights).Expect(2, ":2: the sigma depends on the length");
        Check("id,x,y,z,fixed\nA,0,0,0,yes\nB", "kind,from,to,value\ndh,A,B,1", Weights)
            .Expect(2, "observations.csv:2: the sigma depends on the length");
    }

    [Fact]
    public void A_sigma_of_its_own_wins_and_takes_no_centring() =>
        Assert.Equal(
            0.001,
            Read(Triangle, Header + Sights, "kind,sigma,centring\ndistance,1cm,1cm").Observations[0].Sigma
        );

    [Fact]
    public void A_folder_with_all_its_sigmas_is_read_as_if_it_had_no_weights()
    {
        string folder = _scratch.Network(Triangle, Header + Sights);
        byte[] without = Given.Stored(Given.Job(folder));
        File.WriteAllBytes(_scratch["input/weights.csv"], [0, 0, 0xFF, (byte)'"']);
        Assert.Equal(without, Given.Stored(Given.Job(folder)));
    }

    [Fact]
    public void Threads_give_each_row_the_same_weight()
    {
        string rows = string.Concat(Enumerable.Range(1, 40).Select(k => $"azimuth,A,C,,90\ndistance,A,C,,{k}\n"));
        CsvSources sources = CsvSources.In(
            Folder(Triangle, Header + rows, "kind,sigma,centring\nazimuth,1\",1mm\ndistance,9ppm")
        );
        RawNetwork whole = CsvFolder.Read(sources, new InputOptions(), system: null);
        RawNetwork shared = CsvFolder.Read(sources, new InputOptions { Threads = 2, ChunkBytes = 100 }, system: null);
        Assert.Equal(40, whole.PendingSigmas.Length);
        Assert.Equal(whole.PendingSigmas, shared.PendingSigmas);
        Assert.Equal(whole.Network.Observations, shared.Network.Observations);
    }

    [Fact]
    public void Units_in_headers_are_converted()
    {
        Network expected = Read(
            "id,x,y,z,sigma\nA,0,0,0,0.005\nB,0,300,0.25,0.005\nC,400,0,0,0.005",
            "kind,from,to,value,sigma,to_height\nslope-distance,A,C,400,0.0015,1.6\nazimuth,A,C,100gon,0.3mgon",
            weights: null
        );
        Network converted = Read(
            "id,x (km),y [cm],z_mm,sigma (mm)\nA,0,0,0,5\nB,0,30000,250,5\nC,0.4,0,0,5mm",
            "kind,from,to,value (m/gon),\"sigma (mm, mgon)\",to_height (cm)\n"
                + "slope-distance,A,C,400,1.5,160\nazimuth,A,C,100,0.3",
            weights: null
        );
        Assert.Equal(expected.Points, converted.Points);
        Assert.Equal(expected.HeightOffsets, converted.HeightOffsets);
        Assert.Equal(
            expected.Observations.Select(o => (o.Value, o.Sigma)),
            converted.Observations.Select(o => (o.Value, o.Sigma))
        );
        Assert.Equal(100 * Math.PI / 200, converted.Observations[1].Value, 1e-15);
        Assert.Equal(Unit.Gon, converted.Observations[1].Unit);
    }

    [Fact]
    public void Feet_are_international_unless_they_are_called_survey_feet()
    {
        Network network = Read(
            "id,x (ft),y (usft),fixed\nA,0,0,yes\nB,1250,3937,yes\nC",
            "kind,from,to,value (m),sigma\ndistance,A,C,400,2mm\nazimuth,A,C,90,3\"",
            weights: null
        );
        Given.AssertClose([381, 1200], [network.Points[1].X, network.Points[1].Y], 1e-9);
        Assert.Contains(
            "points.csv:3: 'x (ft)' is read in feet of 0.3048 m.",
            string.Concat(network.Warnings),
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(
        "distance,2mm",
        2,
        "observations.csv:3: sigma is missing, and weights.csv has no row for the kind azimuth"
    )]
    [InlineData("distance,3\"", 2, "weights.csv:2: sigma '3\"' is an angle, not a length")]
    [InlineData("azimuth,2mm", 2, "weights.csv:2: sigma '2mm' is a length, not an angle")]
    [InlineData("azimuth,1\"+2ppm", 2, "weights.csv:2: sigma '1\"+2ppm' grows with the length")]
    [InlineData("z,2mm+2ppm", 2, "weights.csv:2: sigma '2mm+2ppm' grows with a length, but a single point has none")]
    [InlineData("distance,2+2ppm", 2, "weights.csv:2: sigma '2+2ppm' is not a number")]
    [InlineData("distance,2yd", 2, "weights.csv:2: sigma '2yd' has a unit that is not known")]
    [InlineData("distance,0mm", 2, "weights.csv:2: sigma '0mm' must be greater than zero")]
    [InlineData("distance,2mm,-1mm", 2, "weights.csv:2: centring '-1mm' cannot be negative")]
    [InlineData("distanse,2mm", 2, "weights.csv:2: unknown kind 'distanse'")]
    [InlineData("distance,2mm\nDistance,3mm", 2, "weights.csv:3: the kind 'Distance' is also on line 2")]
    [InlineData("distance,2mm\nazimuth,3", 2, "weights.csv:3: sigma '3' has no unit")]
    [InlineData("distance,2mm\nazimuth,0.5", 2, "weights.csv:3: sigma '0.5' has no unit")]
    [InlineData("distance,2mm,0.5", 2, "weights.csv:2: centring '0.5' has no unit")]
    public void Bad_weights_are_named(string rows, int exit, string said) =>
        Check(Triangle, "kind,from,to,value\ndistance,A,C,400\nazimuth,A,C,90", $"kind,sigma,centring\n{rows}")
            .Expect(exit, said);

    [Fact]
    public void A_header_in_millimetres_does_not_make_an_angle_degrees() =>
        Check(Triangle, "kind,from,to,value,sigma (mm)\ndistance,A,C,400,2\nazimuth,A,C,90,3", weights: null)
            .Expect(2, "observations.csv:3: sigma (mm) '3' is an angle, for which the header names no unit");

    [Fact]
    public void A_constraint_needs_a_tolerance_of_its_own()
    {
        _scratch.Network(Triangle, Header + Sights, Header + "distance,B,C,,500");
        Check(Triangle, Header + Sights, "kind,sigma\ndistance,2mm").Expect(2, "constraints.csv:2: sigma is missing");
    }

    private string Folder(string points, string observations, string? weights)
    {
        string folder = _scratch.Network(points, observations);
        File.Delete(_scratch["input/weights.csv"]);
        if (weights is not null)
            _scratch.Write("input/weights.csv", weights);
        return folder;
    }

    private Outcome Check(string points, string observations, string? weights) =>
        Outcome.Of("check", Folder(points, observations, weights));

    private Network Read(string points, string observations, string? weights) =>
        Given.Reloaded(Given.Job(Folder(points, observations, weights))).Network;

    private double LastSigma(string points, string observations, string? weights) =>
        Read(points, observations, weights).Observations[^1].Sigma;
}
