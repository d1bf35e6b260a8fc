using MathNet.Numerics.LinearAlgebra;
using Pilm.Networks;
using Pilm.Networks.Geodesy;

namespace Pilm.Tests.Geodetic;

/// <summary>Adjustments of simulated networks on the ellipsoid, through the tool.</summary>
public sealed class EllipsoidTests : IDisposable
{
    private const double Exact = 3e-5;

    private static readonly Geographic Victoria = Geographic.OfDegrees(-37, 143);

    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData(-37, 143, 2000)]
    [InlineData(64, -21, 30)]
    [InlineData(0, 0, 2000)]
    [InlineData(-17, 180, 40_000)]
    public void All_twenty_types_lead_back_to_the_true_points(double latitude, double longitude, double spacing)
    {
        var survey = new GeodeticSurvey(
            Geographic.OfDegrees(latitude, longitude),
            GeodeticSurvey.AllTypes,
            spacing: spacing,
            hasGeoid: true
        );
        var solved = new Solved(_scratch, survey.WriteDna(_scratch), "--geoid", survey.WriteGeoid(_scratch));
        Assert.InRange(solved.WorstOf(survey), 0, Exact);
        Assert.All(Written.Rows(solved.Folder, "residuals.csv"), row =>
            Assert.InRange(row.Number("normalised"), -0.02, 0.02)
        );
    }

    [Theory]
    [InlineData(90, GeodeticSurvey.Terrestrial + "GCEM", 2000)]
    [InlineData(-90, GeodeticSurvey.Terrestrial + "GCEM", 2000)]
    [InlineData(10, "GXL", 9_500_000)]
    public void A_network_may_hold_a_pole_or_span_the_globe(double latitude, string types, double spacing)
    {
        GeodeticSurvey survey = new GeodeticSurvey(Geographic.OfDegrees(latitude, 0), types + "Y", spacing: spacing);
        Assert.InRange(new Solved(_scratch, survey.WriteDna(_scratch)).WorstOf(survey), 0, Exact);
    }

    [Theory]
    [InlineData(-37, 143.9, 28354)]
    [InlineData(70, 29, 25833)]
    [InlineData(43, 6, 2154)]
    [InlineData(-17, 180, 32760)]
    [InlineData(-86, 110, 3031)]
    public void Every_format_gives_the_same_points_with_or_without_starts(double latitude, double longitude, int code)
    {
        var centre = Geographic.OfDegrees(latitude, longitude);
        GeodeticSurvey survey = new GeodeticSurvey(centre, GeodeticSurvey.AllTypes, noise: 1, hasGeoid: true).Holding(
            2
        );
        string[] geoid = ["--geoid", survey.WriteGeoid(_scratch)];
        string[] inVacuum = [.. geoid, "--refraction", "0"];
        var dna = new Solved(_scratch, survey.WriteDna(_scratch), geoid);
        Assert.InRange((double)dna.Summary["sigma0_ratio"]!, 0.9, 1.1);

        // WGS 84 lies up to 0.1 mm from GRS80.
        Projection projection = EpsgCodes.All[code].NewProjection()!;
        AssertSame(new Solved(_scratch, survey.WriteDynaMl(_scratch), geoid), Exact);
        foreach (bool withStarts in (bool[])[true, false])
        {
            AssertSame(new Solved(_scratch, survey.WriteCsv(_scratch, null, withStarts), inVacuum), Exact);
            AssertSame(
                new Solved(
                    _scratch,
                    survey.WriteCsv(_scratch, projection, withStarts),
                    [.. inVacuum, "--projection", $"EPSG:{code}"]
                ),
                1e-4
            );
        }

        void AssertSame(Solved other, double tolerance)
        {
            Assert.InRange(other.WorstOf(survey, dna.PositionOf), 0, tolerance);
            Assert.Equal((int)dna.Summary["dof"]!, (int)other.Summary["dof"]!);
        }
    }

    [Theory, InlineData(GeodeticSurvey.Terrestrial), InlineData("G")]
    public void Starts_follow_from_sights_or_baselines_alone(string types)
    {
        GeodeticSurvey survey = new GeodeticSurvey(Victoria, types, count: 40).Holding(2);
        Assert.InRange(
            new Solved(_scratch, survey.WriteCsv(_scratch, null, withStarts: false), "--refraction", "0").WorstOf(
                survey
            ),
            0,
            Exact
        );
    }

    [Theory]
    [InlineData("--strategy lm")]
    [InlineData("--strategy clique-tree")]
    [InlineData("--blocks 4")]
    [InlineData("--blocks 4 --inner cg")]
    public void Every_strategy_agrees_on_points_and_precision(string options)
    {
        var survey = new GeodeticSurvey(Victoria, GeodeticSurvey.AllTypes, noise: 1, count: 60);
        survey.Stations[7].Constraints = "FCF";
        survey.Stations[7].Start = survey.Stations[7].Position;
        string input = survey.WriteDna(_scratch);
        string[] geoid = ["--geoid", survey.WriteGeoid(_scratch)];
        var usual = new Solved(_scratch, input, geoid);
        var other = new Solved(_scratch, input, [.. geoid, .. options.Split(' ')]);
        Assert.InRange(other.WorstOf(survey, usual.PositionOf), 0, 1e-5);
        foreach (string column in (string[])["s_east", "s_north", "s_up"])
            Given.AssertClose(
                usual.Points.Values.Select(row => row.Number(column)),
                other.Points.Values.Select(row => row.Number(column)),
                1e-7
            );
    }

    // GNSS alone is linear in geocentric coordinates, so dense algebra gives the answer outright.
    [Theory, InlineData(3, "1"), InlineData(70, "1"), InlineData(70, "3")]
    public void A_cluster_of_any_size_gives_the_generalised_least_squares_solution(int size, string blocks)
    {
        var survey = new GeodeticSurvey(Victoria, "GX", noise: 1, count: 80, spacing: 100_000);
        survey.Clusters.Add(
            survey.NewVectors('Y', [.. survey.Stations[..size].Select(station => (station, (TrueStation?)null))])
        );
        var solved = new Solved(_scratch, survey.WriteDna(_scratch), "--blocks", blocks);

        var (design, weights, misclosures) = LinearModelOf(survey);
        Matrix<double> covariance = (design.Transpose() * weights * design).Inverse();
        Matrix<double> gain = covariance * design.Transpose() * weights;
        Vector<double> shifts = gain * misclosures;
        AssertFollows(survey, solved, shifts, covariance);

        // Baarda's test of a correlated observation, and its redundancy number.
        Matrix<double> redundancy = Matrix<double>.Build.DenseIdentity(design.RowCount) - design * gain;
        Vector<double> weighted = weights * (design * shifts - misclosures);
        Vector<double> variances = weights.PointwiseMultiply(redundancy.Transpose()).RowSums();
        Vector<double> standardised = weighted / variances.PointwiseSqrt();
        Dictionary<string, string>[] rows = Written.Rows(solved.Folder, "residuals.csv");
        Given.AssertClose(redundancy.Diagonal(), rows.Select(row => row.Number("redundancy")), 1e-6);
        Given.AssertClose(standardised, rows.Select(row => row.Number("standardised")), 2e-3);
        Assert.Equal(3 * size - 3, rows[^1].Number("group_dof"));
    }

    [Theory, InlineData("--geoid"), InlineData("--projection")]
    public void An_empty_option_is_refused(string flag) =>
        Outcome.Of("check", Path.Combine(Places.Root, "samples", "highlands"), flag, "").Expect(2, $"{flag} is empty");

    [Fact]
    public void A_free_GNSS_network_gets_the_solution_and_the_precision_of_least_norm()
    {
        var survey = new GeodeticSurvey(Victoria, "G", noise: 1, spacing: 400_000);
        var solved = new Solved(_scratch, survey.WriteDna(_scratch));
        Assert.Equal(3, (int)solved.Summary["defect"]!);
        Assert.Contains("adjusted as a free network", solved.Warnings, StringComparison.Ordinal);

        var (design, weights, misclosures) = LinearModelOf(survey);
        Matrix<double> covariance = (design.Transpose() * weights * design).PseudoInverse();
        AssertFollows(survey, solved, covariance * design.Transpose() * weights * misclosures, covariance);
    }

    [
        Theory,
        InlineData(GeodeticSurvey.Terrestrial, 4),
        InlineData(GeodeticSurvey.Terrestrial + "KH", 2),
        InlineData("GL", 3)
    ]
    public void What_only_the_curvature_would_hold_is_a_datum_defect(string types, int defect)
    {
        var survey = new GeodeticSurvey(Victoria, types, noise: 1, spacing: 500);
        var free = new Solved(_scratch, survey.WriteDna(_scratch));
        Assert.Equal(defect, (int)free.Summary["defect"]!);
        Assert.InRange((double)free.Summary["sigma0_ratio"]!, 0.8, 1.2);
        Coordinates shift = survey.Stations.Select(s => free.PositionOf(s) - s.Start).Aggregate((a, b) => a + b);
        Assert.InRange(survey.Stations[0].Horizon.ToLocal(shift).InPlane.Magnitude / survey.Stations.Length, 0, 1e-3);
    }

    [Theory]
    [InlineData("XYZ", "CFF", "X")]
    [InlineData("XYZ", "FCC", "YZ")]
    [InlineData("LLH", "CFF", "N")]
    [InlineData("LLH", "FCC", "EU")]
    [InlineData("LLh", "CFF", "E")]
    [InlineData("UTM", "FCF", "N")]
    [InlineData("UTM", "CCF", "EN")]
    public void A_station_keeps_its_start_along_just_the_axes_that_are_held(
        string type,
        string constraints,
        string held
    )
    {
        var survey = new GeodeticSurvey(Victoria, "G", count: 6);
        string input = survey.WriteDna(_scratch);
        TrueStation station = survey.Stations[5];
        station.Start = station.Position + station.Horizon.ToGeocentric(new Coordinates(0.01, 0.02, 0.03));
        survey.Holding(1).WriteDna(_scratch);
        var (place, height) = Ellipsoid.Grs80.FromGeocentric(station.Start);
        var grid = EpsgCodes.All[28354].NewProjection()!.ToPlane(place);
        string[] given = type switch
        {
            "XYZ" => [$"{station.Start.X:F6}", $"{station.Start.Y:F6}", $"{station.Start.Z:F6}"],
            "UTM" => [$"{grid.Real:F6}", $"{grid.Imaginary:F6}", $"{height:F6}"],
            _ =>
            [
                DynAdjustWriter.Packed(place.Latitude, 8),
                DynAdjustWriter.Packed(place.Longitude, 8),
                $"{height:F6}",
            ],
        };
        string path = Path.Combine(input, "survey.stn");
        File.WriteAllLines(
            path,
            [
                .. File.ReadAllLines(path)[..^1],
                DynAdjustWriter.StationLine(station.Name, constraints, type, given[0], given[1], given[2], "54"),
            ]
        );

        var solved = new Solved(_scratch, input, "--geoid", survey.WriteGeoid(_scratch));
        Coordinates shift = solved.PositionOf(station) - station.Start;
        Coordinates along = type == "XYZ" ? shift : station.Horizon.ToLocal(shift);
        foreach (var (axis, letter) in Enum.GetValues<Axis>().Zip(type == "XYZ" ? "XYZ" : "ENU"))
            Assert.Equal(held.Contains(letter), Math.Abs(along[axis]) < 3e-6);
        Assert.Equal(3 * survey.Clusters.Count - 15 + held.Length, (int)solved.Summary["dof"]!);
    }

    [Fact]
    public void A_benchmark_that_was_only_levelled_keeps_its_place_and_an_unused_station_has_none()
    {
        GeodeticSurvey survey = new GeodeticSurvey(Victoria, "GL").Holding(1);
        var (benchmark, unused) = (survey.Stations[^1], survey.Stations[^2]);
        survey.Clusters.RemoveAll(c =>
            c.Members.Any(m => m.From == benchmark || m.To == benchmark || m.From == unused || m.To == unused)
        );
        survey.Readings.RemoveAll(reading => reading.Stations.Contains(unused));
        var solved = new Solved(_scratch, survey.WriteDna(_scratch));

        Dictionary<string, string> row = solved.Points[benchmark.Name];
        Assert.Equal(benchmark.Height, row.Number("height"), Exact);
        Assert.Equal(
            Ellipsoid.Grs80.FromGeocentric(benchmark.Start).Place.Latitude / Angles.Degree,
            row.Number("latitude"),
            1e-10
        );
        Assert.Equal(("", ""), (row["s_east"], solved.Points[unused.Name]["x"]));
        Assert.Contains(
            "the plane position of these points, which is not adjusted: 'P11'",
            solved.Warnings,
            StringComparison.Ordinal
        );
        Assert.Contains("which are left out: 'P10'", solved.Warnings, StringComparison.Ordinal);
    }

    [Fact]
    public void A_side_shot_without_a_zenith_angle_rests_on_its_given_height()
    {
        GeodeticSurvey survey = new GeodeticSurvey(Victoria, "DSV").Holding(2);
        TrueStation shot = survey.Stations[^1];
        TrueStation from = survey.Readings.First(reading => reading.Stations[1] == shot).Stations[0];
        survey.Readings.RemoveAll(r => r.Stations.Contains(shot) && (r.Stations[0] != from || r.Type == 'V'));
        shot.Start = shot.Position + shot.Horizon.East;
        var solved = new Solved(_scratch, survey.WriteDna(_scratch));
        Assert.InRange(solved.WorstOf(survey), 0, 1e-4);
        Assert.Contains("They are held as given: 'P11'", solved.Warnings, StringComparison.Ordinal);
    }

    [Theory, InlineData("--snoop"), InlineData("--loss cauchy"), InlineData("--snoop --variance-components")]
    public void A_wrong_antenna_height_and_a_wrong_distance_are_found(string options)
    {
        var survey = new GeodeticSurvey(Victoria, GeodeticSurvey.Terrestrial + "G", noise: 1, count: 30);
        survey.Clusters.Add(
            survey.NewVectors('Y', [.. survey.Stations[..20].Select(station => (station, (TrueStation?)null))])
        );
        var clean = new Solved(_scratch, survey.WriteDna(_scratch));
        foreach (Axis axis in Enum.GetValues<Axis>())
            survey.Clusters[10].Values[(int)axis] += 1.5 * survey.Stations[0].Horizon.Up[axis];
        int distance = survey.Readings.FindIndex(reading => reading.Type == 'S');
        survey.Readings[distance] = survey.Readings[distance] with { Value = survey.Readings[distance].Value + 10 };

        var solved = new Solved(_scratch, survey.WriteDna(_scratch), options.Split(' '));
        Assert.InRange(solved.WorstOf(survey, clean.PositionOf), 0, 0.004);
        Dictionary<string, string>[] rows = Written.Rows(solved.Folder, "residuals.csv");
        Assert.Equal(4, rows.Count(row => Math.Abs(row.Number("normalised")) > 50 && row.Number("weight") < 0.01));
        Assert.InRange(rows[^1].Number("weight"), 0.5, 1);
    }

    [Fact]
    public void A_rejected_component_leaves_the_others_of_its_baseline_their_own_weight()
    {
        GeodeticSurvey survey = new GeodeticSurvey(Victoria, "G", noise: 1).Holding(1);
        survey.Clusters[5].Values[0] += 1;
        string input = survey.WriteCsv(_scratch, null);
        var snooped = new Solved(_scratch, input, "--snoop");
        Assert.Equal(1, (int)snooped.Summary["rejected"]!);

        string path = Path.Combine(input, "observations.csv");
        File.WriteAllLines(path, File.ReadAllLines(path).Where((_, line) => line != 1 + 3 * 5));
        Assert.InRange(snooped.WorstOf(survey, new Solved(_scratch, input).PositionOf), 0, 2e-6);
    }

    public void Dispose() => _scratch.Dispose();

    private static (Matrix<double> Design, Matrix<double> Weights, Vector<double> Misclosures) LinearModelOf(
        GeodeticSurvey survey
    )
    {
        int rows = survey.Clusters.Sum(cluster => cluster.Values.Length);
        var design = Matrix<double>.Build.Dense(rows, 3 * survey.Stations.Length);
        var weights = Matrix<double>.Build.Dense(rows, rows);
        var misclosures = Vector<double>.Build.Dense(rows);
        int row = 0;
        foreach (Vectors cluster in survey.Clusters)
        {
            weights.SetSubMatrix(row, row, Matrix<double>.Build.DenseOfArray(cluster.Covariance).Inverse());
            for (int k = 0; k < cluster.Values.Length; k++, row++)
            {
                var (from, to) = cluster.Members[k / 3];
                design[row, 3 * Array.IndexOf(survey.Stations, to ?? from) + k % 3] = 1;
                if (to is not null)
                    design[row, 3 * Array.IndexOf(survey.Stations, from) + k % 3] = -1;
                misclosures[row] = cluster.Values[k] - (to is null ? from.Start : to.Start - from.Start)[(Axis)(k % 3)];
            }
        }
        return (design, weights, misclosures);
    }

    private static void AssertFollows(
        GeodeticSurvey survey,
        Solved solved,
        Vector<double> shifts,
        Matrix<double> covariance
    )
    {
        foreach (var (index, station) in survey.Stations.Index())
        {
            Coordinates expected =
                station.Start + new Coordinates(shifts[3 * index], shifts[3 * index + 1], shifts[3 * index + 2]);
            Assert.InRange(GeodeticSurvey.Length(solved.PositionOf(station) - expected), 0, 1e-5);
            var (east, north, up) = station.Horizon;
            foreach (
                var (column, direction) in (ReadOnlySpan<(string, Coordinates)>)
                    [("s_east", east), ("s_north", north), ("s_up", up)]
            )
            {
                var along = Vector<double>.Build.Dense([direction.X, direction.Y, direction.Z]);
                double sigma = Math.Sqrt(along * covariance.SubMatrix(3 * index, 3, 3 * index, 3) * along);
                Assert.Equal(sigma, solved.Points[station.Name].Number(column), 2e-8);
            }
        }
    }
}
