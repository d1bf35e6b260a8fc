using System.Runtime.InteropServices;
using System.Text;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Geoids;

namespace Pilm.Tests.Geodetic;

public sealed class GeoidTests : IDisposable
{
    private readonly Scratch _scratch = new();

    /// <summary>
    /// An NTv2 file with square subgrids, each from its south-east corner and with its step in degrees.
    /// </summary>
    internal static byte[] Grid(
        bool isBigEndian,
        Func<double, double, double> heightAt,
        params (double South, double East, double Step)[] subgrids
    )
    {
        const int Nodes = 8;
        List<byte> bytes = [];
        Header(
            "NUM_OREC NUM_SREC NUM_FILE GS_TYPE VERSION SYSTEM_F SYSTEM_T MAJOR_F MINOR_F MAJOR_T MINOR_T",
            [11, 11, subgrids.Length, "SECONDS", "", "", "", 0.0, 0.0, 0.0, 0.0]
        );
        foreach (var (south, east, step) in subgrids)
        {
            double[] limits = [south, south + (Nodes - 1) * step, -east, (Nodes - 1) * step - east, step, step];
            Header(
                "SUB_NAME PARENT CREATED UPDATED S_LAT N_LAT E_LONG W_LONG LAT_INC LONG_INC GS_COUNT",
                ["", "", "", "", .. limits.Select(limit => (object)(3600 * limit)), Nodes * Nodes]
            );
            for (int node = 0; node < Nodes * Nodes; node++)
            {
                foreach (
                    double value in (double[])
                        [heightAt(south + node / Nodes * step, east - node % Nodes * step), step, -2, 0]
                )
                    bytes.AddRange(Ordered(BitConverter.GetBytes((float)value)));
            }
        }
        return [.. bytes];

        IEnumerable<byte> Ordered(byte[] number) => isBigEndian ? Enumerable.Reverse(number) : number;

        void Header(string keys, object[] values)
        {
            foreach (var (key, value) in keys.Split(' ').Zip(values))
            {
                bytes.AddRange(Encoding.ASCII.GetBytes(key.PadRight(8)));
                bytes.AddRange(
                    value switch
                    {
                        int whole => [.. Ordered(BitConverter.GetBytes(whole)), 0, 0, 0, 0],
                        double number => Ordered(BitConverter.GetBytes(number)),
                        _ => Encoding.ASCII.GetBytes($"{value, -8}"),
                    }
                );
            }
        }
    }

    [Theory, InlineData(false), InlineData(true)]
    public void A_grid_is_bicubic_prefers_its_finest_part_and_may_cross_the_date_line(bool isBigEndian)
    {
        static double Curved(double latitude, double longitude) =>
            Math.Pow(latitude + 17, 2) + (latitude + 17) * (longitude - 180) - 0.5 * Math.Pow(longitude - 180, 2);
        GeoidValue[] values = Look(
            Grid(isBigEndian, Curved, (-20, 183, 1), (-17.5, 179.5, 0.125)),
            (-16.3, -179.4),
            (-17.1, 179.1),
            (-30, 180)
        );

        Given.AssertClose(
            [Curved(-16.3, 180.6), Curved(-17.1, 179.1)],
            values[..2].Select(value => value.Height),
            1e-6
        );
        Given.AssertClose([1, 0.125], values[..2].Select(value => value.NorthDeflection / Angles.Arcsecond), 1e-6);
        Assert.Equal(-2, values[0].EastDeflection / Angles.Arcsecond, 1e-6);
        Assert.False(values[2].IsKnown);
    }

    [Fact]
    public void A_grid_reaches_its_corners_and_not_its_nodes_without_a_value()
    {
        byte[] grid = Grid(false, (latitude, longitude) => latitude > 5.5 ? -999 : latitude + longitude, (0, 7, 1));
        GeoidValue[] values = Look(grid, (0, 0), (0.2, 7), (4.9, 3), (5.5, 3));
        Given.AssertClose([0, 7.2, 7.9], values[..3].Select(value => value.Height), 1e-6);
        Assert.False(values[3].IsKnown);
    }

    [Theory]
    [InlineData("title\nP0 1 2 3\nP1 1,5 2 3\n", 2, "geoid.geo:3: a line needs a station, its geoid height")]
    [InlineData("title\nP0 1 2 3\nP0 2 2 3\n", 2, "geoid.geo:3: 'P0' has other values")]
    [InlineData("title\nQ 1 2 3\n", 2, "covers no point. These are not in this list: 'P0'")]
    [InlineData("P0 1 2 3\nP1 1 2 3\n", 0, "'P2', 'P3', 'P4' are not in this list (geoid.geo). The adjustment does")]
    [InlineData("NUM_OREC 11\nNUM_SREC 11\n", 2, "Convert a grid in text form")]
    public void What_a_list_lacks_or_has_wrong_is_named(string text, int exit, string said)
    {
        string input = new GeodeticSurvey(Geographic.OfDegrees(1, 1), "GY", count: 5).WriteDna(_scratch);
        Outcome.Of("check", input, "--geoid", _scratch.Write("geoid.geo", text)).Expect(exit, said);
    }

    [Theory]
    [InlineData("RADIANS", Angles.Arcsecond, 1)]
    [InlineData("RADIANS", Angles.Arcsecond, Angles.Arcsecond)]
    [InlineData("MINUTES", 1 / 60.0, 1 / 60.0)]
    [InlineData("DEGREES", 1 / 3600.0, 1 / 3600.0)]
    public void The_type_of_a_grid_is_the_unit_of_its_deflections(string type, double ofDeflections, double ofLimits)
    {
        GeoidValue value = Look(InUnit(type, ofDeflections, ofLimits), (-36.5, 144.5))[0];
        double[] found =
        [
            value.Height,
            value.NorthDeflection / Angles.Arcsecond,
            value.EastDeflection / Angles.Arcsecond,
        ];
        Given.AssertClose([-36.5, 1, -2], found, 1e-5);
    }

    [Fact]
    public void Deflections_that_cannot_be_in_the_unit_of_their_grid_are_refused() =>
        Assert.Contains(
            "a deflection exceeds",
            Assert.Throws<InputException>(() => Look(InUnit("MINUTES", 3, 1 / 60.0), (-36.5, 144.5))).Message,
            StringComparison.Ordinal
        );

    [Theory, InlineData("GY", true), InlineData("GYS", true), InlineData("GY", false)]
    public void A_gap_changes_nothing_where_no_observation_needs_the_geoid(string types, bool isDna)
    {
        var survey = new GeodeticSurvey(Geographic.OfDegrees(-37, 143), types, hasGeoid: true);
        string input = isDna ? survey.WriteDna(_scratch) : survey.WriteCsv(_scratch, projection: null);
        var solved = new Solved(_scratch, input, "--geoid", GeoidWithoutP2(survey));
        Assert.InRange(solved.WorstOf(survey), 0, 1e-4);
        Assert.Equal(["P2"], solved.Points.Keys.Where(id => solved.Points[id]["orthometric_height"] == ""));
    }

    [Theory]
    [InlineData("GYL", true), InlineData("GYH", true), InlineData("GYV", true), InlineData("GYD", true)]
    [InlineData("GYL", false)]
    public void A_gap_is_refused_where_an_observation_needs_the_geoid(string types, bool isDna)
    {
        var survey = new GeodeticSurvey(Geographic.OfDegrees(-37, 143), types, hasGeoid: true);
        string input = isDna ? survey.WriteDna(_scratch) : survey.WriteCsv(_scratch, projection: null);
        Outcome
            .Of("check", input, "--geoid", GeoidWithoutP2(survey))
            .Expect(2, "'P2' are not in this list (survey.geo). Their heights or angles depend on the geoid");
    }

    [Theory, InlineData("GYH", true), InlineData("GRH", true), InlineData("GYH", false)]
    public void Heights_of_both_sorts_need_a_geoid(string types, bool isDna)
    {
        var survey = new GeodeticSurvey(Geographic.OfDegrees(-37, 143), types, hasGeoid: true);
        string input = isDna ? survey.WriteDna(_scratch) : survey.WriteCsv(_scratch, projection: null);
        Outcome.Of("check", input).Expect(2, "Only a geoid relates the two: name one with --geoid");
        Outcome.Of("check", input, "--geoid", survey.WriteGeoid(_scratch)).Expect(0);
    }

    public void Dispose() => _scratch.Dispose();

    // From arcseconds, by these factors.
    private static byte[] InUnit(string type, double ofDeflections, double ofLimits)
    {
        const int Record = 16;
        byte[] grid = Grid(false, (latitude, _) => latitude, (-40, 148, 1));
        Encoding.ASCII.GetBytes(type).CopyTo(grid, 3 * Record + 8);
        Span<double> limits = MemoryMarshal.Cast<byte, double>(grid.AsSpan(15 * Record, 6 * Record));
        for (int k = 1; k < limits.Length; k += 2)
            limits[k] *= ofLimits;
        Span<float> nodes = MemoryMarshal.Cast<byte, float>(grid.AsSpan(22 * Record));
        for (int k = 0; k < nodes.Length; k++)
            nodes[k] *= k % 4 == 0 ? 1 : (float)ofDeflections;
        return grid;
    }

    private string GeoidWithoutP2(GeodeticSurvey survey)
    {
        string path = survey.WriteGeoid(_scratch);
        File.WriteAllLines(path, Array.FindAll(File.ReadAllLines(path), line => line is not ['P', '2', ' ', ..]));
        return path;
    }

    private GeoidValue[] Look(byte[] grid, params (double Latitude, double Longitude)[] places)
    {
        File.WriteAllBytes(_scratch["geoid.gsb"], grid);
        var ids = new IdTable();
        for (int index = 0; index < places.Length; index++)
            ids.Add($"P{index}");
        Geographic[] geographic = [.. places.Select(place => Geographic.OfDegrees(place.Latitude, place.Longitude))];
        return Geoid.Read(_scratch["geoid.gsb"], new InputOptions()).ValuesAt(ids, geographic);
    }
}
