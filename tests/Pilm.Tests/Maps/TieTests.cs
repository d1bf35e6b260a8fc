using Pilm.Maps;
using Pilm.Networks;
using static Pilm.Tests.Maps.Hamlet;

namespace Pilm.Tests.Maps;

public sealed class TieTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Doubtful_and_missing_ties_are_named_with_their_lines()
    {
        string map = _scratch.Write(
            "plots.geojson",
            Sketch.GeoJson("POLYGON ((0 0,100 0,200 0,200 100,100.6 100,100 100,0 100,0 50,0 0))")
        );
        string survey = _scratch.Network(
            """
            id;x;y;fixed;Map X;Map Y
            named;0,5;0,3;yes;0;0
            picked;200,5;0,3;yes;200,2;-0,1
            near;0,5;100,3;yes;;
            between;100,5;100,3;yes;100,3;100
            astray;100,5;0,3;yes;103;0
            crowded;101;100,3;yes;;
            station;50;50;yes;;
            excused;200,5;100,3;yes;none;
            twin;0,5;50,3;yes;;
            other;-0,5;50,3;yes;;
            taped;;;;200;100
            """,
            "kind,from,to,value,sigma\ndistance,near,taped,200,0.02"
        );
        SurveyNetwork network = CadastralMap.Read(map).ReadSurvey(survey);

        Assert.Equal(
            [
                Untied(5, "between", "it is doubtful, since two vertices lie 0.30 and 0.30 m from its map_x and map_y"),
                Untied(6, "astray", "no vertex lies within 0.5 m of its map_x and map_y"),
                Untied(7, "crowded", "it is doubtful, since 2 vertices lie within 2 m. Give its map_x and map_y"),
                Untied(8, "station", "no vertex lies within 2 m. If it is one, give its map_x and map_y"),
                Untied(10, "twin", "it is doubtful, since 'other' has the same vertex. Give its map_x and map_y"),
                Untied(11, "other", "it is doubtful, since 'twin' has the same vertex. Give its map_x and map_y"),
            ],
            network.Warnings.Where(warning => warning.Contains("not tied", StringComparison.Ordinal))
        );
        IEnumerable<string> tied = new AdjustedMap(network.Adjust())
            .Vertices.Select(vertex => vertex.Point)
            .OfType<string>();
        Assert.Equal(["named", "near", "picked", "taped"], tied.Order(StringComparer.Ordinal));

        static string Untied(int line, string id, string cause) =>
            $"points.csv:{line}: '{id}' is not tied to the map: {cause}.";
    }

    [Fact]
    public void Control_without_a_place_gets_its_own_vertex_or_none()
    {
        var named = TiesOf(Survey);
        var found = TiesOf(SurveyWith(_scratch, cells => cells[1] == "" ? cells : cells[..4]));
        Assert.Subset(named, found);
        Assert.InRange(named.Count - found.Count, 0, 10);

        static HashSet<MapTie> TiesOf(string survey) =>
            [.. CadastralMap.Read(Map).ReadSurvey(survey).JobFor(new()).Network.Map!.Ties];
    }

    [Theory]
    [InlineData("swapped", "The two columns are swapped")]
    [InlineData("elsewhere", "The points lie about 1,00")]
    [InlineData("unplaced", "No point is tied to the map")]
    [InlineData("half", "points.csv:2: map_y is missing.")]
    public void A_survey_that_does_not_lie_on_the_map_is_refused(string fault, string message)
    {
        string survey = SurveyWith(_scratch, cells => fault switch
            {
                "swapped" => [.. cells[..4], cells[5], cells[4]],
                "elsewhere" => [cells[0], Moved(cells[1], 1003), .. cells[2..]],
                "unplaced" => [cells[0], Moved(cells[1], 9), .. cells[2..4]],
                _ => cells[..5],
            });
        Outcome.Of("check", survey, "--map", Map).Expect(2, message);

        static string Moved(string cell, double metres) => cell == "" ? "" : Text(Number(cell) + metres);
    }

    [Theory]
    [InlineData("--map-sheets", "it has no field 'nope'. It has 'fid', 'house', 'parcel'.")]
    [InlineData("--keep-square", "it has no layer 'nope'. It has 'buildings', 'parcels'.")]
    public void An_option_needs_a_map_that_has_what_it_names(string option, string message)
    {
        Outcome.Of("check", Survey, "--map", Map, option, "nope").Expect(2, message);
        Outcome.Of("check", Survey, option, "nope").Expect(2, $"{option} needs --map.");
    }
}
