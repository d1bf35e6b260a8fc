using System.Text;
using Pilm.Networks;

namespace Pilm.Tests.Networks;

public sealed class WorkbookTests : IDisposable
{
    private const string Points = "id,x,y,fixed\n007,0,0,yes\n1.10,100,0,1\nMühle,50.123456789012,80,";
    private const string Observations =
        "kind,from,to,third,value,sigma\n"
        + "distance,007,Mühle,,94.339811320566,0.01\n"
        + "distance,1.10,Mühle,,94.35,0.002\n"
        + "angle,007,Mühle,1.10,58-00-45,0.002";

    private readonly Scratch _scratch = new();
    private readonly TestWorkbook _book = new TestWorkbook().With("points", Points).With("observations", Observations);

    public WorkbookTests()
    {
        _book.Set("points", "A2", _book.Number(7, "000"));
        _book.Set("points", "A3", _book.Number(1.1, "0.00"));
        _book.Set("points", "B4", _book.Number(50.123456789012, "0.0"));
        _book.Set("observations", "E2", _book.Number(94.339811320566, "0.00"));
        _book.Set("observations", "B3", TestWorkbook.Text("1.10"));
        _book.Set("observations", "D4", _book.Number(1.1, "0.00"));
    }

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Ids_are_read_as_shown_and_numbers_as_stored_whatever_the_file_is_called() =>
        AssertSame(_scratch.Network(Points, Observations), _book.Save(_scratch, "survey.csv"));

    [Fact]
    public void The_village_gives_the_same_result_from_a_workbook()
    {
        var book = new TestWorkbook()
            .With("Notes", "Not a table")
            .With("OBSERVATIONS ", File.ReadAllText(Path.Combine(Places.Village, "observations.csv")))
            .With("Points.csv", File.ReadAllText(Path.Combine(Places.Village, "points.csv")));
        Outcome.Of("solve", Places.Village, "--out", _scratch["folder"]).Expect(0);
        Outcome.Of("solve", book.Save(_scratch), "--out", _scratch["book"]).Expect(0);
        Assert.Equal(Written.Points(_scratch["folder"]), Written.Points(_scratch["book"]));
    }

    [Theory]
    [InlineData("F3", 2, "0.0 \"mm\"")]
    [InlineData("E3", 94.35, "0.0\\ \\m")]
    [InlineData("E3", 94.35, "#,##0")]
    [InlineData("E4", 580045, "0°00\\'00\\\"")]
    [InlineData("E4", 58.0125 / 24, "[h]:mm:ss")]
    [InlineData("F4", 0.002 / 24, "h:mm:ss.0")]
    public void A_format_gives_a_number_its_unit_and_takes_no_digit(string cell, double number, string format)
    {
        _book.Set("observations", cell, _book.Number(number, format));
        AssertSame(_scratch.Network(Points, Observations), _book.Save(_scratch), tolerance: 1e-12);
    }

    [Fact]
    public void Formulas_count_by_their_results_and_columns_that_are_ignored_may_hold_anything()
    {
        _book.Set("observations", "E3", "><f>94+0.35</f><v>94.35</v>");
        _book.Set("observations", "D3", "t='str'><f>\"\"</f><v></v>");
        _book.Set("observations", "G1", TestWorkbook.Text("checked\non"));
        _book.Set("observations", "G2", _book.Number(45000, "yyyy-mm-dd"));
        _book.Set("observations", "G3", "t='e'><v>#REF!</v>");
        _book.Set("observations", "J4", TestWorkbook.Text("windy"));
        _book.Set("points", "D2", "t='b'><v>1</v>");
        Network network = AssertSame(_scratch.Network(Points, Observations), _book.Save(_scratch));
        Assert.Contains("book.xlsx[observations]:1: ignored the column 'checked on'.", network.Warnings);
        Assert.Contains(network.Warnings, warning => warning.EndsWith("such as J4.", StringComparison.Ordinal));
    }

    [Fact]
    public void Titles_empty_rows_and_comments_keep_the_numbers_of_the_rows()
    {
        _book.With(
            "observations",
            "Field book, 2024\n\nkind,from,to,value,sigma\n\n# \"first\" day\ndistance,007,Muhle,1,1"
        );
        var refusal = Assert.Throws<NetworkInputException>(() => SurveyNetwork.Read(_book.Save(_scratch)));
        InputProblem problem = Assert.Single(refusal.Problems);
        Assert.Equal((_scratch["book.xlsx[observations]"], 6), (problem.File, problem.Line));
        Assert.EndsWith("list it in the sheet points.", problem.Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void A_merged_cell_counts_in_each_of_its_rows_and_an_id_may_start_with_a_hash()
    {
        var book = new TestWorkbook { Merge = ("observations", "E2:E3") }
            .With("points", "id,z,fixed\n#1,0,yes\nB")
            .With("observations", "kind,from,to,value,sigma\ndh,#1,B,1,0.003\ndh,#1,B,1");
        Assert.Equal([0.003, 0.003], Given.Job(book.Save(_scratch)).Network.Observations.Select(o => o.Sigma));
    }

    [Fact]
    public void Constraints_and_weights_are_sheets_and_weights_may_lie_beside_the_workbook()
    {
        const string Bare = "kind,from,to,value\ndistance,007,Mühle,94.3\nazimuth,007,Mühle,32";
        const string Constraints = "kind,from,to,value,tolerance\ndistance,Mühle,007,94.31,0.0001";
        const string Weights = "kind,sigma,centring\ndistance,2mm+2ppm,1mm\nazimuth,3\",1mm";
        string folder = _scratch.Network(Points, Bare, Constraints);
        _scratch.Write("input/weights.csv", Weights);
        _book.With("observations", Bare).With("Constraints", Constraints);
        AssertSame(folder, _book.Save(_scratch, "input/book.xlsx"));

        _scratch.Write("weights.csv", "kind,sigma\ndistance,1cm\nazimuth,1'");
        AssertSame(folder, _book.With("weights", Weights).Save(_scratch));
    }

    [Theory]
    [InlineData("F3", "t='e'><f>1/0</f><v>#DIV/0!</v>", "[observations]:3: the cell F3 holds the error '#DIV/0!'")]
    [InlineData("B2", "t='e'><v>#N/A</v>", "[observations]:2: the cell B2 holds the error '#N/A'")]
    [InlineData("F3", "><f>0.001*2</f><v/>", "[observations]:3: the cell F3 holds a formula without a result")]
    [InlineData("E3", "t='inlineStr'><is><t>far</t></is>", "[observations]:3: value 'far' is not a number")]
    [InlineData("A2000001", "><v>1</v>", "[observations]: the sheet spans more than the limit")]
    public void A_bad_cell_is_named(string name, string cell, string said)
    {
        _book.Set("observations", name, cell);
        Outcome.Of("check", _book.Save(_scratch)).Expect(2, $"book.xlsx{said}");
    }

    [
        Theory,
        InlineData("E3", "d-mmm"),
        InlineData("B3", "d-mmm"),
        InlineData("B3", "[h]:mm"),
        InlineData("E4", "mm:ss.0")
    ]
    public void A_date_or_a_time_is_no_length_and_no_id(string name, string format)
    {
        _book.Set("observations", name, _book.Number(94.35, format));
        Outcome.Of("check", _book.Save(_scratch)).Expect(2, $"the cell {name} is formatted as a date or a time");
    }

    [Fact]
    public void Missing_and_doubled_sheets_are_named()
    {
        string lacking = new TestWorkbook().With("Sheet1", Points).With("points", Points).Save(_scratch);
        Outcome.Of("check", lacking).Expect(2, "has no sheet observations. Its sheets are 'Sheet1', 'points'.");
        Outcome
            .Of("check", _book.With("points.csv", Points).Save(_scratch))
            .Expect(2, "several sheets could be points");
    }

    [Fact]
    public void A_file_that_is_no_sound_workbook_is_told_why()
    {
        byte[] sound = TestWorkbook.Pack(_book.Parts());
        AssertRefused(sound[..(sound.Length / 2)], "the workbook is damaged");
        AssertRefused([0xD0, 0xCF, 0x11, 0xE0, 0xA1, 0xB1, 0x1A, 0xE1], "an old .xls workbook, or one with a password");
        AssertRefused(TestWorkbook.Pack(new() { ["content.xml"] = [] }), "this archive is no .xlsx workbook");

        Dictionary<string, byte[]> parts = _book.Parts();
        parts["xl/sharedStrings.xml"] = new byte[30_000_000];
        byte[] bomb = TestWorkbook.Pack(parts);
        AssertRefused(bomb, "unpacks to more than the limit of 200 times its size");

        // The archive's directory has each part's unpacked size 22 bytes before its name.
        int size = bomb.AsSpan().LastIndexOf("xl/sharedStrings.xml"u8) - 22;
        BitConverter.GetBytes(100).CopyTo(bomb, size);
        AssertRefused(bomb, "the workbook is damaged");
        BitConverter.GetBytes(int.MaxValue).CopyTo(bomb, size);
        AssertRefused(bomb, "larger than the limit of 1,000,000,000 bytes");

        parts = _book.Parts();
        parts["xl/workbook.xml"] =
        [
            .. Encoding.UTF8.GetBytes("<!DOCTYPE a [<!ENTITY b 'c'>]>"),
            .. parts["xl/workbook.xml"],
        ];
        AssertRefused(TestWorkbook.Pack(parts), "the workbook is damaged");
    }

    [FactWith(Needs.Openpyxl)]
    public void A_workbook_of_another_program_is_read()
    {
        const string Script = """
            import sys, datetime, openpyxl
            book = openpyxl.Workbook()
            points, observations = book.create_sheet("Points"), book.create_sheet("Observations")
            for row in [["id", "x", "y", "fixed"], [7, 0, 0, True], [1.1, 100, 0, 1]]:
                points.append(row)
            points.append(["M\u00fchle", 50.123456789012, 80])
            points["A2"].number_format, points["A3"].number_format, points["B4"].number_format = "000", "0.00", "0.0"
            observations.append(["kind", "from", "to", "third", "value", "sigma (mm, arcsec)"])
            observations.append(["distance", "007", "M\u00fchle", None, 94.339811320566, 10])
            observations.append(["distance", "1.10", "M\u00fchle", None, 94.35, 2])
            observations.append(["angle", "007", "M\u00fchle", "1.10", datetime.timedelta(hours=58, seconds=45), 7.2])
            book.save(sys.argv[1])
            observations["F3"] = "=1+1"
            book.save(sys.argv[2])
            """;
        Running.ToEnd("/usr/bin/python3", "-c", Script, _scratch["a.xlsx"], _scratch["b.xlsx"]).Expect(0);
        AssertSame(_scratch.Network(Points, Observations), _scratch["a.xlsx"], tolerance: 1e-12);
        Outcome.Of("check", _scratch["b.xlsx"]).Expect(2, "b.xlsx[Observations]:3: the cell F3 holds a formula");
    }

    private static Network AssertSame(string folder, string workbook, double tolerance = 0)
    {
        var (expected, actual) = (Given.Job(folder).Network, Given.Job(workbook).Network);
        Assert.Equal(["007", "1.10", "Mühle"], [actual.Ids[0], actual.Ids[1], actual.Ids[2]]);
        Assert.Equal(expected.Points, actual.Points);
        Assert.Equal(expected.Observations.Select(WithoutNumbers), actual.Observations.Select(WithoutNumbers));
        Given.AssertClose(
            expected.Observations.SelectMany(Numbers),
            actual.Observations.SelectMany(Numbers),
            tolerance
        );
        return actual;

        static Observation WithoutNumbers(Observation observation) => observation with { Value = 0, Sigma = 0 };
        static double[] Numbers(Observation observation) => [observation.Value, observation.Sigma];
    }

    private void AssertRefused(byte[] bytes, string said)
    {
        File.WriteAllBytes(_scratch["bad.xlsx"], bytes);
        Outcome.Of("check", _scratch["bad.xlsx"]).Expect(2, "bad.xlsx: ").Expect(2, said);
    }
}
