using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Jobs;

namespace Pilm.Tests.Networks;

/// <summary>Points that only the observations name.</summary>
public class NewPointTests
{
    private const string Control = "id,x,y,fixed\nChurch,0,0,yes\nCP10,100,0,yes\n007,0,100,yes\n";
    private const string Header = "kind,from,to,value,sigma\n";
    private const string Shot = "azimuth,Church,Peg,45,3\"\ndistance,Church,Peg,50,2mm\n";

    [Fact]
    public void They_follow_the_listed_ones_in_order_of_mention_however_the_file_is_shared()
    {
        string[] names = [.. Enumerable.Range(0, 300).Select(k => $"N{k * 7 % 300}")];
        string rows =
            string.Concat(names.Select(name => $"direction,{name},CP10,1,3\"\n"))
            + string.Concat(names.Reverse().Select(name => $"distance,Church,{name},50,2mm\n"));
        using var scratch = new Scratch();
        string folder = scratch.Network(Control, Header + rows);
        Network alone = CsvFolder.Read(folder, new InputOptions());
        Network shared = CsvFolder.Read(folder, new InputOptions { Threads = 3, ChunkBytes = 200 });
        Assert.Equal(names, Enumerable.Range(3, 300).Select(point => alone.Ids[point]));
        Assert.Equal(Given.Stored(new NetworkJob(alone)), Given.Stored(new NetworkJob(shared)));
    }

    [Fact]
    public void A_point_adjusts_the_same_listed_or_not()
    {
        const string Rows = Header + Shot + "distance,CP10,Peg,73.68,2mm\n";
        Point listed = Given.Adjusted(Control + "Peg,,,\n", Rows).PointNamed("Peg");
        Assert.Equal(listed.Position, Given.Adjusted(Control, Rows).PointNamed("Peg").Position);
    }

    [Theory]
    [InlineData("distance,Chruch,Peg,50,2mm", "'Chruch' stands only here, and is likely a slip for 'Church'")]
    [InlineData("distance,CP10,Pge,73.68,2mm", "'Pge' stands only here, and is likely a slip for 'Peg'")]
    [InlineData("distance,CP19,Peg,73.68,2mm", "'CP19' stands only here, and is likely a slip for 'CP10'")]
    [InlineData("distance,cp 10,Peg,73.68,2mm\nazimuth,cp 10,Peg,299,3\"", "'cp 10' is likely a slip for 'CP10'")]
    [InlineData("distance,CP1O,Peg,73.68,2mm\nazimuth,CP1O,Peg,299,3\"", "'CP1O' is likely a slip for 'CP10'")]
    [InlineData("distance,7,Peg,73.68,2mm\nazimuth,7,Peg,151,3\"", "'7' is likely a slip for '007'")]
    [InlineData("distance,Church,Well,5,2mm", "'Well' stands only here, which cannot place it")]
    [InlineData("distance,Church,#3,9,2mm\nazimuth,Church,#3,9,3\"", "List it there in quotes")]
    public void A_slip_is_refused_with_the_name_that_was_meant(string rows, string said) =>
        new TypedSurvey(Control, Header + Shot + rows).Check().Expect(2, "observations.csv:4: ").Expect(2, said);

    [Fact]
    public void A_slip_that_could_be_a_side_shot_is_named()
    {
        new TypedSurvey(Control, Header + Shot + "distance,Peg,Chruch,50,2mm\nazimuth,Peg,Chruch,225,3\"")
            .Check()
            .Expect(0, "'Chruch' (line 4) for 'Church'");
        new TypedSurvey("id,z,fixed\nBM1,0,yes", Header + "dh,BM1,T,1,1mm\ndh,T,BM11,-1,1mm")
            .Check()
            .Expect(0, "'BM11' (line 3) for 'BM1'");
    }

    [Fact]
    public void A_series_of_side_shots_is_no_slip()
    {
        string[] names =
        [
            "1.1",
            "11",
            "1-12",
            "11-2",
            "1.01",
            "CP11",
            "CP12",
            "Fence1",
            "Fence2",
            "FenceA",
            "FenceB",
            "A",
            "A'",
        ];
        string rows = string.Concat(names.Select(name => Shot.Replace("Peg", name)));
        Network network = new TypedSurvey(Control, Header + rows).Read();
        Assert.DoesNotContain(network.Warnings, warning => warning.Contains("slip", StringComparison.Ordinal));
        Assert.Equal(names.Length, network.Points.Count(point => point.IsAdjusted));
    }

    [Fact]
    public void One_that_is_left_out_is_named_with_its_row() =>
        new TypedSurvey(Control, Header + Shot + "distance,Church,Well,5,2mm\ndistance,Well,Church,5,2mm")
            .Check()
            .Expect(0, "Left out the point 'Well' (observations.csv:4)");

    [Fact]
    public void Control_that_the_observations_call_otherwise_is_not_lost_in_silence()
    {
        new TypedSurvey(Control, Header + Shot)
            .Check()
            .Expect(0, "points.csv:3: no observation names the control 'CP10', '007'.");
        new TypedSurvey(Control, Header + Shot.Replace("Church", "Tower"))
            .Check()
            .Expect(2, "so none holds the new points");
    }

    [Theory]
    [InlineData("\u00E9", "e\u0301", "with its accents stored in another way")]
    [InlineData("M\u00FChle", "Muhle", "is likely a slip for")]
    [InlineData("Vez", "V\u011B\u017E", "is likely a slip for")]
    public void Names_that_differ_only_in_accents_are_refused(string first, string second, string cause) =>
        new TypedSurvey(Control, Header + Shot.Replace("Peg", first) + Shot.Replace("Peg", second))
            .Check()
            .Expect(2, cause);

    [Fact]
    public void A_constraint_may_name_one_but_makes_none()
    {
        var survey = new TypedSurvey(Control, Header + Shot);
        survey.With("constraints.csv", Header + "distance,CP10,Peg,73.68,1mm").Check().Expect(0);
        survey.With("constraints.csv", Header + "distance,CP10,Pg,73.68,1mm").Check().Expect(2, "unknown point 'Pg'");
    }

    [Fact]
    public void No_point_need_be_listed() =>
        Assert.Equal(3, Given.Adjusted("id,z", Header + "z,A,,1,1mm\ndh,A,B,2,1mm").PointNamed("B").Z, 1e-9);

    [Fact]
    public void An_observation_does_not_vanish_as_a_comment() =>
        new TypedSurvey("id,z,fixed\n\"#1\",0,yes", "from,to,kind,value,sigma\nB,#1,dh,1,1mm\n#1,B,dh,-1,1mm")
            .Check()
            .Expect(2, "observations.csv:3: '#1' is a point");
}
