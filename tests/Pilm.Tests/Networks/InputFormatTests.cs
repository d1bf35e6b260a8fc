using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.Formats;
using Pilm.Networks.Jobs;

namespace Pilm.Tests.Networks;

public class InputFormatTests
{
    private const string Points = "id,z,fixed\nA,0,yes\nB,,";
    private const string Header = "kind,from,to,value,sigma\n";

    [Fact]
    public void Every_format_is_listed() =>
        Assert.Equal(
            Given.EveryImplementationOf<IInputFormat>().Select(format => format.GetType().Name).Order(),
            InputFormats.All.Select(format => format.GetType().Name).Order()
        );

    [Fact]
    public void A_file_of_no_format_is_told_which_there_are()
    {
        using var scratch = new Scratch();
        Outcome
            .Of("check", scratch.Write("notes.xml", "Notes"))
            .Expect(2, "notes.xml:1: this is neither an .xlsx workbook nor DynaML nor ")
            .Expect(2, "gama-local XML nor a BAL file");
    }

    [Fact]
    public void The_rules_of_the_statistics_are_stored()
    {
        using var scratch = new Scratch();
        string parameters = "<parameters conf-pr='0.9' sigma-act='apriori'/><points-obs";
        NetworkJob job = Given.Job(scratch.Write("survey.gkf", GamaTests.Sample.Replace("<points-obs", parameters)));
        AdjustmentRules reloaded = Given.Reloaded(job).Network.Rules;
        Assert.Equal(0.9, reloaded.Confidence);
        Assert.Equal(PrecisionScaling.Never, reloaded.PrecisionScaling);
        Assert.True(reloaded.LinearisesMarkToMark);
    }

    [Fact]
    public void The_tool_names_its_flags_where_the_library_cannot()
    {
        using var scratch = new Scratch();
        string inGon = scratch.Network(
            "id,x,y,fixed\nA,0,0,yes\nB,,,",
            Header + "azimuth,A,B,390,0.01\ndistance,A,B,9,0.01"
        );
        var refusal = Assert.Throws<InputException>(() => CsvFolder.Read(inGon, new InputOptions()));
        Assert.Contains("with AngleUnit gon", refusal.Message, StringComparison.Ordinal);
        Outcome.Of("check", inGon).Expect(2, "with --angles gon");

        string spoiled = scratch.Network(Points, Header + "dh,A,B,1,0.01\ndh,A,B,2,0.01");
        File.WriteAllText(Path.Combine(spoiled, "points.csv"), "Mühle\n" + Points, System.Text.Encoding.Latin1);
        Outcome.Of("check", spoiled).Expect(2, "name its encoding, as in --encoding windows-1252.");
        Outcome
            .Of("solve", spoiled, "--out", scratch["out"], "--encoding", "latin1")
            .Expect(0, "Look for blunders, or try --snoop.");
    }
}
