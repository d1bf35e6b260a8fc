using System.Numerics;
using System.Text.Json;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Input;
using Pilm.Reports.Gis;

namespace Pilm.Tests.Geodetic;

/// <summary>Coordinate systems by code and in well-known text, against PROJ.</summary>
public sealed class EpsgTests : IDisposable
{
    // In metres: a tenth of the promised 0.1 mm.
    private const double Tolerance = 1e-5;

    private const string Datum = """GEOGCS["g",DATUM["d",SPHEROID["s",6378137,298.257222101]]]""";

    private static readonly Lazy<PeerSystem[]> Current = new(() => Ask("codes"));

    private readonly Scratch _scratch = new();

    private static IEnumerable<PeerSystem> Accepted =>
        Current.Value.Where(peer => EpsgCodes.All.ContainsKey(peer.Code));

    [FactWith(Needs.Gdal)]
    public void Nine_in_ten_current_grids_are_accepted_and_each_agrees_with_PROJ_over_its_area()
    {
        Assert.InRange(Current.Value.Length, 5000, 10_000);
        Assert.InRange(Accepted.Count(), 0.9 * Current.Value.Length, Current.Value.Length);
        Assert.All(Accepted, peer => AssertAgrees(EpsgCodes.Get(peer.Code), peer));
        Assert.All(Current.Value.Except(Accepted), peer =>
            Assert.Contains("method", Assert.Throws<InputException>(() => EpsgCodes.Get(peer.Code)).Message)
        );
    }

    [FactWith(Needs.Gdal)]
    public void A_job_in_the_middle_of_its_area_is_never_refused() => Assert.All(Accepted, peer =>
        {
            CoordinateSystem system = EpsgCodes.All[peer.Code];
            Complex middle = PositionOf(system, peer, peer.Points[peer.Points.Length / 2]);
            AreaFinding? finding = new AreaCheck(system).Judge([new Point { Position = middle }]);
            Assert.False(finding is { Refuses: true }, finding?.Text);
        });

    [FactWith(Needs.Gdal)]
    public void Every_dialect_of_well_known_text_gives_the_grid_and_the_datum_that_PROJ_wrote_into_it()
    {
        var texts = Accepted.SelectMany(peer => peer.Texts!, (peer, text) => (Peer: peer, Text: text)).ToArray();
        Assert.InRange(texts.Length, 500, int.MaxValue);
        Assert.All(texts, each =>
        {
            var (system, known) = (ProjectionFile.Parse(each.Text), EpsgCodes.All[each.Peer.Code]);
            bool isEsri = !each.Text.Contains("EPSG", StringComparison.Ordinal);
            Assert.Equal(known.GeographicCode, system.GeographicCode);

            // Esri's text loses the axes of Austria's old Cassini grids.
            if (isEsri && known.Grid is { Method: ProjectionMethod.Cassini, RunsSouthWest: true })
                return;
            AssertAgrees(system, each.Peer);
            Assert.NotNull(system.GridCode);
            if (!isEsri)
                Assert.Equal(known.GridCode, system.GridCode);
        });
    }

    // Without its code, so that GDAL must go by the text.
    [FactWith(Needs.Gdal)]
    public void GDAL_reads_our_definition_of_every_sort_of_grid_as_that_grid()
    {
        PeerSystem[] sample = [.. Accepted.Where(peer => peer.Texts is [_, ..])];
        IEnumerable<string> lines = sample.Select(peer =>
            $"{peer.Code}\t{WktWriter.Define(EpsgCodes.All[peer.Code] with { GridCode = null, Name = "" })}\n"
        );
        PeerSystem[] read = Ask("texts", _scratch.Write("texts.txt", string.Concat(lines)));
        Assert.Equal(sample.Length, read.Length);
        Assert.All(read, peer => AssertAgrees(EpsgCodes.All[peer.Code], peer));
    }

    // As Esri writes South Africa's grids, and with a false origin that the axes turn.
    [Theory]
    [InlineData("""PARAMETER["Scale_Factor",-1],PARAMETER["False_Easting",100]""", 100)]
    [InlineData("""PARAMETER["False_Easting",100],AXIS["Y",WEST],AXIS["X",SOUTH]""", -100)]
    public void A_grid_may_be_turned_by_its_scale_or_by_its_axes(string rest, double westingOfMeridian)
    {
        CoordinateSystem system = ProjectionFile.Parse($"""PROJCS["a",{Datum},PROJECTION["Gauss_Kruger"],{rest}]""");
        Complex position = system.NewProjection()!.ToPlane(Geographic.OfDegrees(-1, 0));
        Given.AssertClose([westingOfMeridian, 110_574.389], [position.Real, position.Imaginary], 1e-3);
    }

    [Fact]
    public void A_file_that_claims_a_code_and_defines_something_else_is_taken_at_its_definition()
    {
        string edited = WktWriter.Define(EpsgCodes.Get(25832)).Replace("500000", "32500001", StringComparison.Ordinal);
        CoordinateSystem system = ProjectionFile.Parse(edited);
        Assert.Equal((null, 4258, 32_500_001), (system.Code, system.GeographicCode, system.Grid!.Value.FalseEasting));
    }

    [Theory]
    [InlineData("PROJCRS[\"new\"]", "no projected or geographic system")]
    [InlineData("PROJCS[\"cut\",GEOGCS[", "no projected or geographic system")]
    [InlineData("PROJCS[\"a\",GRS,PROJECTION[\"Bonne\"]]", "the projection 'Bonne' is not supported")]
    [InlineData("PROJCS[\"a\",GRS,PROJECTION[\"Krovak\"]]", "a parameter of its projection is missing")]
    [InlineData("PROJCS[\"a\",GRS,PROJECTION[\"Albers\"]]", "a parameter of its projection is missing")]
    [InlineData("PROJCS[\"a\",GRS,PROJECTION[\"Cassini\"],UNIT[\"none\",0]]", "out of range")]
    [InlineData("PROJCS[\"a\",GRS,PROJECTION[\"Cassini\"],AXIS[\"X\",WEST],AXIS[\"Y\",NORTH]]", "its axes must run")]
    [InlineData("PROJCS[\"a\",GRS,PROJECTION[\"Cassini\"],PARAMETER[\"Tilt\",1]]", "the parameter 'Tilt'")]
    [InlineData("PROJCS[\"a\",GRS,PROJECTION[\"Cassini\"]],VERTCS[\"v\",UNIT[\"Foot\",0.3048]]", "its heights")]
    public void A_prj_file_that_cannot_be_followed_is_refused(string text, string said)
    {
        string path = _scratch.Write("grid.prj", text.Replace("GRS", Datum, StringComparison.Ordinal));
        Outcome.Of("check", Places.Village, "--projection", path).Expect(2, "grid.prj:1: ").Expect(2, said);
    }

    [Theory, InlineData(7405, 27700), InlineData(4979, 4326), InlineData(4267, 4267)]
    public void A_code_with_heights_gives_its_horizontal_part(int code, int horizontal) =>
        Assert.Equal(horizontal, EpsgCodes.Get(code).Code);

    [Theory]
    [InlineData("EPSG:31464", "is deprecated. Use EPSG:31468")]
    [InlineData("EPSG:4978", "is geocentric")]
    [InlineData("EPSG:4807", "does not count in degrees from Greenwich")]
    [InlineData("EPSG:3035", "Lambert Azimuthal Equal Area, which is not supported")]
    [InlineData("EPSG:9518", "Name its horizontal part, EPSG:4326")]
    [InlineData("EPSG:25832+5783", "Name the horizontal system alone")]
    [InlineData("EPSG:5783", "is no horizontal coordinate system")]
    public void A_code_that_cannot_be_used_is_refused_with_the_reason(string code, string said) =>
        Outcome.Of("check", Places.Village, "--projection", code).Expect(2, said);

    public void Dispose() => _scratch.Dispose();

    private static PeerSystem[] Ask(params string[] arguments)
    {
        string script = Path.Combine(Places.Root, "tests", "Pilm.Tests", "Geodetic", "proj_peer.py");
        string output = Running.ToEnd("/usr/bin/python3", [script, .. arguments]).Expect(0).Output;
        return Array.ConvertAll(output.Split('\n', StringSplitOptions.RemoveEmptyEntries), line =>
            JsonSerializer.Deserialize<PeerSystem>(line, JsonSerializerOptions.Web)!
        );
    }

    private static Complex PositionOf(CoordinateSystem system, PeerSystem peer, double[] point) =>
        system.MetresPerUnit * (peer.SouthFirst ? new Complex(point[3], point[2]) : new Complex(point[2], point[3]));

    private static void AssertAgrees(CoordinateSystem system, PeerSystem peer)
    {
        Projection projection = system.NewProjection()!;
        Assert.NotEmpty(peer.Points);
        Assert.Equal(peer.SouthFirst, projection.Parameters.Axes == GridAxes.SouthWest);
        foreach (double[] point in peer.Points)
        {
            var place = Geographic.OfDegrees(point[1], point[0]);
            Complex position = PositionOf(system, peer, point);
            Coordinates back = system.Ellipsoid.ToGeocentric(projection.FromPlane(position), 0);
            double forward = (projection.ToPlane(place) - position).Magnitude;
            double inverse = GeodeticSurvey.Length(back - system.Ellipsoid.ToGeocentric(place, 0));
            if (!(forward < Tolerance && inverse < Tolerance))
                Assert.Fail($"{peer.Code} at {place.Describe()}: {forward} m there, {inverse} m back");
        }
    }

    /// <param name="Code">EPSG's.</param>
    /// <param name="SouthFirst">Whether a GIS takes the southing before the westing.</param>
    /// <param name="Points">Each is longitude, latitude and the two coordinates.</param>
    /// <param name="Texts">Its definition in several dialects, for some.</param>
    private sealed record PeerSystem(int Code, bool SouthFirst, double[][] Points, string[]? Texts);
}
