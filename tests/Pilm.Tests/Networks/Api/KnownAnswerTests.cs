using System.Text.Json.Nodes;
using Pilm.Networks;
using static Pilm.Tests.Networks.Api.Surveys;

namespace Pilm.Tests.Networks.Api;

public class KnownAnswerTests
{
    // Of GRS80.
    private const double EquatorialRadius = 6_378_137;

    [Fact]
    public void A_levelling_loop_shares_its_misclosure_by_the_variances()
    {
        // The loop misses by 7 mm, and its variances add up to 14 mm².
        double[] sigmas = [0.002, 0.001, 0.003];
        SurveyNetworkBuilder builder = Levelling(1.5);
        builder.AddPoint(new SurveyPoint("C"));
        builder.Observe(ObservationType.Dh, "B", "C", 0.5, sigmas[1]);
        builder.Observe(ObservationType.Dh, "C", "A", -1.993, sigmas[2]);
        AdjustedNetwork result = builder.Build().Adjust();

        Assert.True(result.IsUsable && result.IsPrecisionAPosteriori);
        Assert.Equal((1, 0), (result.DegreesOfFreedom, result.DatumDefect));
        AssertNear(3.5 / 2, result.Cost);
        AssertNear(Math.Sqrt(3.5), result.SigmaRatio);
        AssertNear(101.498, result["B"].Z);
        AssertNear(0.001 * Math.Sqrt(3.5 * 4 * 10 / 14), result["B"].SigmaZ);
        Assert.Equal(0, result["A"].SigmaZ);
        Assert.True(result["B"] is { X: null, SigmaX: null, Latitude: null, Ellipse: null, IsProvisional: false });

        // From the tables of chi-square, and Baarda's 4.13 for a significance of 0.1 % and a power of 80 %.
        Assert.True(result.GlobalTest!.Passed);
        AssertNear(3.5, result.GlobalTest.Statistic);
        AssertNear(0.000982, result.GlobalTest.Lower, 1e-6);
        AssertNear(5.024, result.GlobalTest.Upper, 1e-3);
        Assert.Equal(sigmas.Length, result.Observations.Count);
        Assert.All(result.Observations, (observation, index) =>
        {
            double share = sigmas[index] * sigmas[index] / 14e-6;
            AssertNear(share, observation.Redundancy);
            AssertNear(-0.007 * share, observation.Residual);
            AssertNear(-Math.Sqrt(3.5), observation.StandardisedResidual, 1e-6);
            AssertNear(4.13 * Math.Sqrt(14e-6), observation.MinimalDetectableError, 2e-5);
            Assert.Equal(("observations", index + 1), (observation.File, observation.Line));
            Assert.Equal(ObservationStatus.Ok, observation.Status);
        });
    }

    [Theory, InlineData(AngleUnit.Degrees, 360), InlineData(AngleUnit.Gon, 400)]
    public void A_polar_point_errs_along_and_across_its_sight(AngleUnit unit, double turn)
    {
        var builder = new SurveyNetworkBuilder(CoordinateLayout.XY);
        builder.Fix("A", 0, 0);
        builder.AddPoint(new SurveyPoint("P"));
        builder.Observe(ObservationType.Azimuth, "A", "P", turn / 12, 1e-5 * turn / Math.Tau);
        builder.Observe(ObservationType.Distance, "A", "P", 200, 0.005);
        AdjustedNetwork result = builder.Build(new NetworkOptions { AngleUnit = unit }).Adjust();

        AdjustedPoint point = result["P"];
        AssertNear(100, point.X);
        AssertNear(100 * Math.Sqrt(3), point.Y);
        AssertNear(0.005, point.Ellipse!.SemiMajor);
        AssertNear(0.002, point.Ellipse.SemiMinor);
        AssertNear(30, point.Ellipse.Azimuth, 1e-6);
        AssertNear(double.Hypot(0.005 / 2, 0.002 * Math.Sqrt(3) / 2), point.SigmaX);
        Assert.True(result is { GlobalTest: null, SigmaRatio: null, IsPrecisionAPosteriori: false });
        Assert.Equal([unit, null], result.Observations.Select(observation => observation.AngleUnit));
        Assert.All(result.Observations, o => Assert.Equal(ObservationStatus.Unchecked, o.Status));
    }

    [Fact]
    public void Correlated_readings_give_their_generalised_mean()
    {
        SurveyNetworkBuilder builder = Levelling();
        builder.AddCorrelated(
            [new(ObservationType.Dh, "A", "B", 1, 0.001), new(ObservationType.Dh, "A", "B", 1.003, 0.002)],
            new[,]
            {
                { 1, 0.25 },
                { 0.25, 1 },
            }
        );

        // The second has the weight (1 - 0.5) / (1 + 4 - 2 · 0.5).
        AssertNear(101 + 0.003 / 8, builder.Build().Adjust()["B"].Z);
    }

    [Fact]
    public void A_free_network_keeps_the_mean_of_its_datum_points()
    {
        var builder = new SurveyNetworkBuilder(CoordinateLayout.Z);
        builder.AddPoint(new SurveyPoint("A") { Z = 10, Datum = PointParts.Vertical });
        builder.AddPoint(new SurveyPoint("B") { Z = 11, Datum = PointParts.Vertical });
        builder.AddPoint(new SurveyPoint("C") { Z = 50 });
        builder.Observe(ObservationType.Dh, "A", "B", 1.2, 0.002);
        builder.Observe(ObservationType.Dh, "B", "C", 1, 0.002);
        AdjustedNetwork result = builder.Build().Adjust();
        Assert.Equal(1, result.DatumDefect);
        Given.AssertClose([9.9, 11.1, 12.1], result.Points.Select(point => point.Z!.Value), 1e-8);
    }

    [Fact]
    public void One_network_is_adjusted_with_and_without_its_blunder()
    {
        SurveyNetwork network = Levelling(1.499, 1.501, 1.55, 1.498, 1.502).Build();
        AdjustedNetwork plain = network.Adjust();
        AdjustedNetwork snooped = network.Adjust(new AdjustmentOptions { Snoop = true });

        Assert.False(plain.GlobalTest!.Passed);
        AssertNear(101.51, plain["B"].Z);
        AssertNear(101.5, snooped["B"].Z);
        AdjustedObservation blunder = Assert.Single(snooped.Observations, o => o.Status != ObservationStatus.Ok);
        Assert.True(blunder is { Line: 3, Status: ObservationStatus.Rejected, Weight: 0, From: "A", To: "B" });
        Assert.Equal(plain.Figures(), network.Adjust().Figures());
    }

    [Fact]
    public void The_variance_component_of_repeated_readings_is_their_sample_variance()
    {
        SurveyNetwork network = Levelling(1.494, 1.5, 1.506).Build();
        AdjustedNetwork result = network.Adjust(new AdjustmentOptions { VarianceComponents = true });
        AssertNear(3, result.SigmaFactors[ObservationType.Dh], 1e-6);
        AssertNear(0.006, result.Observations[0].Sigma);
    }

    [Fact]
    public void Levelling_between_latitudes_and_longitudes_stays_on_the_ellipsoid()
    {
        SurveyNetworkBuilder builder = LevellingOnEquator(CoordinateLayout.GeographicWithEllipsoidalHeight);
        AdjustedPoint point = builder.Build().Adjust()["B"];

        AssertNear((EquatorialRadius + 12) * Math.Cos(double.DegreesToRadians(0.01)), point.X, 1e-6);
        AssertNear(12, point.EllipsoidalHeight);
        AssertNear(0.002, point.SigmaUp);
        Assert.Null(point.SigmaZ);
    }

    [Theory]
    [InlineData(CoordinateLayout.GeographicWithEllipsoidalHeight, 12)]
    [InlineData(CoordinateLayout.GeographicWithOrthometricHeight, 52)]
    public void The_layout_says_whether_heights_count_from_the_geoid(CoordinateLayout layout, double aboveEllipsoid)
    {
        using var scratch = new Scratch();
        var options = new NetworkOptions { Geoid = scratch.Write("level.geo", "A 40 0 0\nB 40 0 0\n") };
        AdjustedPoint point = LevellingOnEquator(layout).Build(options).Adjust()["B"];
        AssertNear(aboveEllipsoid, point.EllipsoidalHeight);
        AssertNear(aboveEllipsoid - 40, point.OrthometricHeight);
    }

    [Fact]
    public void An_arc_along_the_equator_gives_its_longitude()
    {
        var builder = new SurveyNetworkBuilder(CoordinateLayout.Geographic);
        builder.AddPoint(
            new SurveyPoint("A")
            {
                Latitude = 0,
                Longitude = 0,
                Fixed = PointParts.All,
            }
        );
        builder.AddPoint(new SurveyPoint("B"));
        builder.Observe(ObservationType.Azimuth, "A", "B", 90, 0.001);
        builder.Observe(ObservationType.EllipsoidArc, "A", "B", 5000, 0.01);
        AssertNear(double.RadiansToDegrees(5000 / EquatorialRadius), builder.Build().Adjust()["B"].Longitude, 1e-9);
    }

    [FactWith(Needs.SharedData)]
    public void Every_published_network_gives_the_points_of_gama_local()
    {
        string[] files = Directory.GetFiles(Path.Combine(Places.Data, "gama"), "*.gkf");
        Assert.NotEmpty(files);
        Assert.All(files, file =>
        {
            JsonNode expected = JsonNode.Parse(File.ReadAllText(Path.ChangeExtension(file, ".expected.json")))!;
            AdjustedNetwork result = SurveyNetwork.Read(file).Adjust();
            Assert.True(result.IsUsable);
            Assert.Equal((int)expected["defect"]!, result.DatumDefect);
            foreach (var (id, values) in expected["points"]!.AsObject())
            {
                AdjustedPoint point = result[id];
                foreach (var (axis, actual) in new[] { ("x", point.X), ("y", point.Y), ("z", point.Z) })
                {
                    if ((double?)values![axis] is double coordinate)
                        AssertNear(coordinate, actual, 1e-4);
                }
            }
        });
    }

    [TheoryWith(Needs.SharedData), InlineData("gnss-dna"), InlineData("gnss-xml")]
    public void A_published_network_gives_the_points_and_precision_of_DynAdjust(string name)
    {
        string folder = Path.Combine(Places.Data, "dynadjust", name);
        JsonNode expected = JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "expected.json")))!;
        var options = new NetworkOptions { Frames = MixedFrames.AsWritten };
        AdjustedNetwork result = SurveyNetwork.Read(Path.Combine(folder, "input"), options).Adjust();

        Assert.Equal((int)expected["dof"]!, result.DegreesOfFreedom);
        AssertNear((double)expected["chi_squared"]!, result.GlobalTest!.Statistic, 0.05);
        foreach (var (id, values) in expected["stations"]!.AsObject())
        {
            AdjustedPoint point = result[id];
            double?[] actual = [point.X, point.Y, point.Z, point.SigmaEast, point.SigmaNorth, point.SigmaUp];
            Assert.All(actual, (figure, index) => AssertNear((double)values![index]!, figure, 1e-4));
        }
    }

    private static SurveyNetworkBuilder LevellingOnEquator(CoordinateLayout layout)
    {
        var builder = new SurveyNetworkBuilder(layout);
        builder.AddPoint(
            new SurveyPoint("A")
            {
                Latitude = 0,
                Longitude = 0,
                Height = 10,
                Fixed = PointParts.All,
            }
        );
        builder.AddPoint(
            new SurveyPoint("B")
            {
                Latitude = 0,
                Longitude = 0.01,
                Fixed = PointParts.Horizontal,
            }
        );
        builder.Observe(ObservationType.Dh, "A", "B", 2, 0.002);
        return builder;
    }
}
