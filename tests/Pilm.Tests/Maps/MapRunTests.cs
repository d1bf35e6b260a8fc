using System.Numerics;
using Pilm.Maps;
using Pilm.Networks;
using static Pilm.Tests.Maps.Hamlet;

namespace Pilm.Tests.Maps;

public sealed class MapRunTests : IDisposable
{
    private static readonly string[] Results = ["map.gpkg", "map-quality.gpkg", "areas.csv", "points.csv"];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_library_writes_the_map_of_the_tool_and_knows_its_error()
    {
        Solve(Map, _scratch["out"], "--threads", "1").Expect(0);
        string old = _scratch["old.gpkg"];
        File.Copy(Map, old);
        var map = new AdjustedMap(CadastralMap.Read(old).ReadSurvey(Survey).Adjust());
        map.Write(_scratch["new.gpkg"]);
        Assert.Equal(File.ReadAllBytes(_scratch["out/map.gpkg"]), File.ReadAllBytes(_scratch["new.gpkg"]));
        Assert.Throws<ArgumentException>(() => map.Write(old));
        Assert.Throws<ArgumentException>(() => map.Write(_scratch["new.shp"]));

        double before = Rms(map.Vertices.Select(vertex => Of(vertex.Before) - Truth[Of(vertex.Before)]));
        double after = Rms(map.Vertices.Select(vertex => Of(vertex.After) - Truth[Of(vertex.Before)]));
        Assert.InRange(after, 0, before / 4);
        Assert.InRange((double)Written.Summary(_scratch["out"])["map"]!["rms_error"]! / after, 0.6, 1.6);
        Assert.Equal(
            Written.Rows(_scratch["out/areas.csv"]).Select(row => ((string?)row["name"], row.Number("sigma"))),
            map.Parcels.Select(parcel => (parcel.Name, Math.Round(parcel.AreaSigma!.Value, 3)))
        );
    }

    [Fact]
    public void A_built_survey_is_tied_like_a_read_one()
    {
        var builder = new SurveyNetworkBuilder(CoordinateLayout.XY);
        foreach (var row in Written.Rows(Survey, "points.csv"))
        {
            double? Given(string column) => row[column] == "" ? null : row.Number(column);
            (double, double) place = (row.Number("map_x"), row.Number("map_y"));
            builder.AddPoint(
                new(row["id"])
                {
                    X = Given("x"),
                    Y = Given("y"),
                    Sigma = Given("sigma"),
                    OnMap = place,
                }
            );
        }
        foreach (var row in Written.Rows(Survey, "observations.csv"))
            builder.AddObservation(
                new(ObservationType.Distance, row["from"], row["to"], row.Number("value"), row.Number("sigma"))
            );

        var map = CadastralMap.Read(Map);
        Assert.Equal(PlacesAfter(map.ReadSurvey(Survey)), PlacesAfter(map.BuildSurvey(builder)));

        static (double, double)[] PlacesAfter(SurveyNetwork survey) =>
            [.. new AdjustedMap(survey.Adjust()).Vertices.Select(vertex => vertex.After)];
    }

    [Fact]
    public void Houses_stay_square_and_fronts_straight_only_on_request()
    {
        var (angle, offset) = Worst(new MapOptions());
        Assert.True(angle > 0.1 && offset > 0.03, $"{angle} {offset}");
        (angle, offset) = Worst(new MapOptions { KeepStraightLines = true, SquareLayers = ["Buildings"] });
        Assert.True(angle < 0.02 && offset < 0.003, $"{angle} {offset}");

        // In degrees and metres, at corners that are truly square, and of vertices truly in line with their neighbours.
        static (double, double) Worst(MapOptions options)
        {
            var map = new AdjustedMap(CadastralMap.Read(Map, options).ReadSurvey(Survey).Adjust());
            Complex[] moved = [.. map.Vertices.Select(vertex => Of(vertex.After))];
            Complex[] truth = [.. map.Vertices.Select(vertex => Truth[Of(vertex.Before)])];
            int houses = map.Parcels.Count(parcel => parcel.Layer == "buildings");
            double angle = Enumerable
                .Range(0, houses)
                .Max(house =>
                    Math.Abs(Math.Abs(Turn(moved, 4 * house, 4 * house + 1, 4 * house + 2).Phase) / Angles.Degree - 90)
                );
            var inLine =
                from a in Enumerable.Range(4 * houses, moved.Length - 4 * houses - 4)
                where Math.Abs(Turn(truth, a, a + 2, a + 4).Phase) < 2e-4
                select Math.Abs(Turn(moved, a, a + 2, a + 4).Imaginary) / (moved[a + 4] - moved[a]).Magnitude;
            return (angle, inLine.Max());
        }

        static Complex Turn(Complex[] at, int a, int b, int c) => (at[c] - at[b]) * Complex.Conjugate(at[b] - at[a]);
    }

    [Fact]
    public void A_run_resumes_with_its_own_copy_but_not_beside_a_changed_map()
    {
        string old = _scratch["old.gpkg"];
        string[] options = ["--keep-straight", "--keep-square", "buildings"];
        File.Copy(Map, old);
        Solve(old, _scratch["whole"], options).Expect(0);
        Solve(old, _scratch["torn"], [.. options, "--max-iterations", "1"]).Expect(3);
        Assert.True(
            File.ReadAllBytes(_scratch["torn/map.gpkg"]).AsSpan().IndexOf("Provisional: iteration-limit"u8) > 0
        );
        Assert.Equal("iteration-limit", Written.Rows(_scratch["torn/areas.csv"])[0]["provisional"]);

        string[] resume = ["resume", _scratch["torn"], "--max-iterations", "100"];
        File.Copy(_scratch["whole/map.gpkg"], old, overwrite: true);
        Outcome.Of(resume).Expect(2, "old.gpkg has changed since the run began");
        File.Delete(old);
        Outcome.Of(resume).Expect(0);
        AssertSameResults("whole", "torn");
    }

    [Fact]
    public void A_map_in_the_output_folder_is_never_replaced()
    {
        string folder = _scratch["out"];
        Solve(Map, folder).Expect(0);
        Solve(_scratch["out/map.gpkg"], folder).Expect(2, "which this run would replace");
        File.Copy(Map, _scratch["out/map.gpkg"], overwrite: true);
        Solve(_scratch["out/map.gpkg"], folder).Expect(2, "so it is not replaced");
        Assert.Equal(File.ReadAllBytes(Map), File.ReadAllBytes(_scratch["out/map.gpkg"]));
    }

    [Fact]
    public void A_cluster_gives_the_same_files()
    {
        using var cluster = new TestCluster($"sqlite:{_scratch["cluster.db"]}", 1).Start(0);
        Solve(Map, _scratch["here"], "--keep-square", "buildings").Expect(0);
        cluster.WaitForMembers(1);
        Solve(Map, _scratch["there"], ["--keep-square", "buildings", .. cluster.Client]).Expect(0);
        AssertSameResults("here", "there");
    }

    private static Complex Of((double X, double Y) place) => new(place.X, place.Y);

    private void AssertSameResults(string one, string other) =>
        Assert.All(Results, file =>
            Assert.Equal(File.ReadAllBytes(_scratch[$"{one}/{file}"]), File.ReadAllBytes(_scratch[$"{other}/{file}"]))
        );
}
