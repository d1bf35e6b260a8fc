using System.Text;
using Pilm.Cli.Results;
using Pilm.Cli.Runs;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Jobs;
using Pilm.Sparse;

namespace Pilm.Tests.Networks;

public class CsvInputTests
{
    private const string Points = "id,x,y,fixed\n007,1000.5,2000.25,yes\nMühle,1100.5,2000.25,yes\nC,1050.5,2080.5,\n";
    private const string Observations =
        "kind,from,to,third,value,sigma\ndistance,007,C,,94.34,0.01\ndistance,Mühle,C,,94.35,0.01\n"
        + "angle,007,C,Mühle,58.0125,0.005\nline-distance,007,Mühle,C,80.01,0.01\n";

    private static readonly Dictionary<string, Func<string, string>> Spellings = new()
    {
        ["semicolons and decimal commas"] = text => text.Replace(',', ';').Replace('.', ','),
        ["tabs"] = text => text.Replace(',', '\t'),
        ["CRLF"] = text => text.Replace("\n", "\r\n"),
        ["CR"] = text => text.Replace('\n', '\r'),
        ["no last line end"] = text => text.TrimEnd(),
        ["capitals and blanks"] = text =>
            text.Replace("id,x", " ID , X\u00A0")
                .Replace("kind,from", "Kind ,FROM")
                .Replace("line-distance", " Line Distance")
                .Replace("angle", "ANGLE")
                .Replace("yes", "Yes"),
        ["reversed and extra columns"] = text =>
            EachLine(text, line => string.Join(',', line.Split(',').Reverse()) + ",5\" nail"),
        ["other header names"] = text =>
            text.Replace("id,x,y", "Point,Easting [m],Northing (m)").Replace("sigma", "StDev"),
        ["a title"] = text => $"Survey of \"Mühle\", 2026\n\n{text}",
        ["Excel's separator line"] = text => $"sep=;\n{text.Replace(',', ';')}",
        ["empty rows and comments"] = text => text.Replace("\n", "\n\n,,,\n# it's 5\" off, see notes\n"),
        ["quoted cells with decimal commas"] = text =>
            EachLine(text, line => string.Join(',', line.Split(',').Select(cell => $"\"{cell.Replace('.', ',')}\""))),
        ["grouped thousands"] = text =>
            text.Replace("1000.5", "\"1,000.5\"").Replace("2080.5", "2 080.5").Replace("94.34", "9.434E+1"),
        ["D-M-S"] = text => text.Replace("58.0125", "58-00-45"),
        ["degree signs"] = text => text.Replace("58.0125,0.005", "58°00'45.0\",0°00'18\""),
    };

    public static TheoryData<string> SpellingNames { get; } = [.. Spellings.Keys];

    [Theory, MemberData(nameof(SpellingNames))]
    public void Each_spelling_gives_the_clean_result(string name) =>
        AssertClean(text => Encoding.UTF8.GetBytes(Spellings[name](text)));

    [Theory]
    [InlineData("utf-8", true, null)]
    [InlineData("utf-8", true, "windows-1250")]
    [InlineData("utf-16", true, null)]
    [InlineData("utf-16BE", true, null)]
    [InlineData("utf-32", true, null)]
    [InlineData("utf-16", false, "utf-16")]
    [InlineData("windows-1252", false, "windows-1252")]
    public void Each_encoding_gives_the_clean_result(string saved, bool marked, string? named)
    {
        Encoding encoding = TextFile.EncodingNamed(saved);
        byte[] mark = marked ? encoding.GetPreamble() : [];
        Assert.Empty(AssertClean(text => [.. mark, .. encoding.GetBytes(text)], encoding: named).Warnings);
    }

    [Theory]
    [InlineData("windows-1252", "\n", null, "3: this line is not utf-8 text")]
    [InlineData("windows-1252", "\r", null, "3: this line is not utf-8 text")]
    [InlineData("windows-1252", "\r\n", "ascii", "3: this line is not us-ascii text")]
    [InlineData("utf-16", "\n", null, "1: this line is not utf-8 text")]
    public void No_encoding_is_guessed(string saved, string lineEnd, string? named, string cause)
    {
        Encoding encoding = TextFile.EncodingNamed(saved);
        var refusal = Assert.Throws<InputException>(() =>
            AssertClean(text => encoding.GetBytes(text.ReplaceLineEndings(lineEnd)), encoding: named)
        );
        Assert.Contains($"Points.CSV:{cause}", refusal.Message, StringComparison.Ordinal);
    }

    [Theory, InlineData("points.csv"), InlineData("observations.csv")]
    public void A_file_in_UTF8_among_others_makes_no_new_points(string inCodePage)
    {
        using var scratch = new Scratch();
        string folder = scratch.Network(Points, Observations);
        string path = Path.Combine(folder, inCodePage);
        File.WriteAllText(path, File.ReadAllText(path), Encoding.Latin1);
        Outcome.Of("check", folder, "--encoding", "1252").Expect(2, "one of the files is UTF-8, and not 1252");
    }

    [Fact]
    public void A_request_of_an_earlier_release_keeps_its_code_page()
    {
        using var scratch = new Scratch();
        File.WriteAllText(scratch["points.csv"], Points, Encoding.Latin1);
        File.WriteAllText(scratch["observations.csv"], Observations, Encoding.Latin1);
        var input = new InputSource(scratch.Path, Unit.Degree, Encoding: null, RangeBias: false, RangeScale: false);
        var request = new SolveRequest(input, new RunSettings(), OutputChoice.Default);
        Assert.Throws<InputException>(() => request.ReadJob(threads: 1, default));
        var job = (NetworkJob)(request with { Version = 3 }).ReadJob(threads: 1, default);
        Assert.Equal("Mühle", job.Network.Ids[1]);
    }

    [Fact]
    public void Options_name_the_code_page_and_the_angle_unit()
    {
        Assert.Empty(AssertClean(text => TextFile.EncodingNamed("ibm850").GetBytes(text), encoding: "850").Warnings);
        AssertClean(
            text => Encoding.UTF8.GetBytes(text.Replace("58.0125,0.005", $"{58.0125 / 0.9},{0.005 / 0.9}")),
            Unit.Gon
        );
    }

    [Theory]
    [InlineData("C,1050.5", "007,1050.5", "points.csv:4: duplicate id '007'; it is also on line 2")]
    [InlineData("1050.5", "NaN", "points.csv:4: x 'NaN' is not a finite number")]
    [InlineData("1050.5", "1e999", "points.csv:4: x '1e999' is not a finite number")]
    [InlineData("1050.5", "", "points.csv:4: x is missing")]
    [InlineData("2080.5,", "2080.5,perhaps", "points.csv:4: fixed is 'perhaps'")]
    [InlineData("1050.5", "\"1,050\"", "points.csv:4: x '1,050' is ambiguous: line 2")]
    [InlineData("y,fixed", "y,east", "points.csv:1: the columns 'x' and 'east' could both be x")]
    [InlineData("Mühle,C,,94.35", "Muehle,C,,94.35", "observations.csv:3: the unknown point 'Muehle' stands only")]
    [InlineData("angle", "angel", "observations.csv:4: unknown kind 'angel'")]
    [InlineData("94.34,0.01", "94.34,0", "observations.csv:2: sigma '0' must be greater than zero")]
    [InlineData("94.34,0.01", "94.34,-1", "observations.csv:2: sigma '-1' must be greater than zero")]
    [InlineData("94.34,0.01", "94,34,0,01", "observations.csv:2: the row has 8 cells")]
    [InlineData("58.0125", "58-61-00", "observations.csv:4: value '58-61-00' has more than 60")]
    [InlineData("007,C,Mühle", "007,C,C", "observations.csv:4: the angle names the same point twice")]
    [InlineData("007,C,Mühle", "007,C,", "observations.csv:4: the kind angle needs a point in third")]
    [InlineData("distance,007", "dh,007", "observations.csv:2: the kind dh needs the column z")]
    [InlineData("distance,Mühle", "distance,\"Mühle", "observations.csv:3: a quoted cell is never closed")]
    [InlineData("sigma", "sigma (yd)", "observations.csv:1: the column 'sigma (yd)' names a unit")]
    [InlineData("sigma", "weight", "observations.csv:1: the header has no column sigma")]
    public void Bad_input_exits_with_2_and_names_the_file_the_line_and_the_cause(
        string good,
        string bad,
        string message
    )
    {
        using var scratch = new Scratch();
        Outcome
            .Of(
                "solve",
                scratch.Network(Points.Replace(good, bad), Observations.Replace(good, bad)),
                "--out",
                scratch["out"]
            )
            .Expect(2, message);
        Assert.False(Directory.Exists(scratch["out"]));
    }

    [Fact]
    public void A_missing_file_is_named()
    {
        using var scratch = new Scratch();
        Outcome.Of("solve", scratch["nowhere"], "--out", scratch["out"]).Expect(2, "nowhere: no such file or folder");
        scratch.Write("points.csv", Points);
        Outcome.Of("check", scratch.Path).Expect(2, "observations.csv: no such file");
    }

    [Fact]
    public void Check_lists_all_problems_at_once_or_describes_the_network()
    {
        using var scratch = new Scratch();
        Outcome
            .Of("check", scratch.Network(Points + "C,1,2,\n", Observations.Replace("94.3", "x")))
            .Expect(2, "points.csv:5")
            .Expect(2, "observations.csv:2")
            .Expect(2, "observations.csv:3");
        Assert.Matches(
            @"3: 1 to adjust, 2 fixed[\s\S]*degrees of freedom +2",
            Outcome.Of("check", scratch.Network(Points, Observations)).Expect(0).Output
        );
    }

    [Fact]
    public void Numbers_are_rounded_as_the_framework_rounds_them()
    {
        var random = new SeededRandom(1);
        for (int i = 0; i < 20_000; i++)
        {
            double number = random.NextGaussian() * Math.Pow(10, random.Next(12) - 4);
            string text = number.ToString($"F{random.Next(12)}", null);
            Assert.Null(new CsvNumbers().Parse(Encoding.UTF8.GetBytes(text), 1, out double value));
            Assert.Equal(double.Parse(text, null), value);
        }
    }

    private static string EachLine(string text, Func<string, string> change) =>
        string.Join('\n', text.TrimEnd().Split('\n').Select(change));

    private static Network AssertClean(Func<string, byte[]> save, Unit angles = Unit.Degree, string? encoding = null)
    {
        using var scratch = new Scratch();
        File.WriteAllBytes(scratch["Points.CSV"], save(Points));
        File.WriteAllBytes(scratch["observations.csv"], save(Observations));
        Network clean = Given.Job(scratch.Network(Points, Observations)).Network;
        Network read = Given.Job(scratch.Path, angles, encoding).Network;
        Assert.Equal(["007", "Mühle", "C"], Enumerable.Range(0, read.Ids.Count).Select(index => read.Ids[index]));
        Assert.Equal(
            clean.Points.Select(point => point with { Line = 0 }),
            read.Points.Select(point => point with { Line = 0 })
        );
        Assert.Equal(
            clean.Observations.Select(o => (o.Kind, o.From, o.To, o.ThirdPoint)),
            read.Observations.Select(o => (o.Kind, o.From, o.To, o.ThirdPoint))
        );
        Given.AssertClose(
            clean.Observations.SelectMany(o => new[] { o.Value, o.Sigma }),
            read.Observations.SelectMany(o => new[] { o.Value, o.Sigma }),
            1e-14
        );
        return read;
    }
}
