using Pilm.Networks;
using Pilm.Tests.Networks;

namespace Pilm.Tests.Instruments;

public sealed class InstrumentFileTests : IDisposable
{
    private const string Plan = """
        <LandXML><Units><Metric linearUnit='meter' directionUnit='decimal dd.mm.ss'/></Units>
        <CgPoints><CgPoint name='1'>0 0</CgPoint><CgPoint name='2'>100 0</CgPoint>
        <CgPoint name='3'>100 141</CgPoint></CgPoints>
        <Monuments><Monument pntRef='3' type='Peg'/></Monuments><Survey>
        <InstrumentSetup id='a' stationName='x'><InstrumentPoint pntRef='1'/></InstrumentSetup>
        <InstrumentSetup id='b' stationName='2'/><InstrumentSetup id='c' stationName='3'/><ObservationGroup id='g'>
        <ReducedObservation setupID='a' targetSetupID='b' azimuth='359.5960' horizDistance='100'/>
        <ReducedArcObservation setupID='b' targetSetupID='c' chordAzimuth='90' radius='100' length='157.07963'/>
        <RedHorizontalPosition setupID='a' latitude='6250000' longitude='340000'/>
        </ObservationGroup></Survey></LandXML>
        """;

    private readonly Scratch _scratch = new();
    private readonly ShotSurvey _survey = new();

    [Theory, InlineData("job.gsi"), InlineData("job.jxl"), InlineData("job.xml"), InlineData("observations.csv")]
    public void Each_format_gives_the_true_points_with_their_codes(string name)
    {
        string folder = Write(name, _survey.TextOf(name));
        AssertTrue(folder);
        AssertTrue(Path.Combine(folder, name));
    }

    [Theory, InlineData('3', '6', null), InlineData('4', '6', "21"), InlineData('5', '6', "2")]
    public void Gsi_has_other_units_and_set_ups_in_code_blocks(char angles, char lengths, string? code) =>
        AssertTrue(Write("job.txt", _survey.Gsi("ABCD", angles, lengths, code)));

    [Fact]
    public void Beside_feet_the_control_needs_its_unit()
    {
        string folder = Write("job.gsi", _survey.Gsi(lengths: '7'));
        Outcome.Of("check", folder).Expect(2, "has no unit, and 'the file' in job.gsi:1 is in feet");
        _scratch.Write("job/points.csv", ShotSurvey.Control.Replace("x,y,z", "x (m),y (m),z (m)"));
        AssertTrue(folder);
    }

    [Fact]
    public void Files_of_all_formats_make_one_job_with_the_tables_beside_them()
    {
        string folder = _survey.WriteMixed(_scratch);
        AssertTrue(folder);
        _scratch.Write("job/e.dat", ".UNITS METERS\nD C-E 30 0.001\nB C-E 90-00-00 1\n");
        _scratch.Write("job/observations.csv", "kind,from,to,value,sigma\ndh,C,E,2,0.001");
        _scratch.Write("job/constraints.csv", "kind,from,to,value,sigma\ndx,C,E,30.002,0.00001");
        AdjustedNetwork result = SurveyNetwork.Read(folder).Adjust();
        Assert.Equal(30.002, result["E"].X!.Value - result["C"].X!.Value, 1e-4);
        Assert.Equal(49.5, result["E"].Z!.Value, 1e-3);
    }

    [Fact]
    public void A_sheet_of_shots_reads_like_a_file()
    {
        string book = new TestWorkbook()
            .With("Day 1", _survey.Table().TrimEnd())
            .With("points", ShotSurvey.Control.TrimEnd())
            .Save(_scratch);
        _scratch.Write("weights.csv", ShotSurvey.Weights);
        AssertTrue(book);
        AssertTrue(_scratch.Path);
    }

    [Fact]
    public void The_same_readings_in_two_files_are_refused()
    {
        Write("all.jxl", _survey.JobXml());
        Outcome.Of("check", Write("day1.xml", _survey.LandXml("AB"))).Expect(2, "are also in all.jxl");
    }

    [Fact]
    public void What_else_lies_in_the_folder_is_named()
    {
        Write("job.gsi", _survey.Gsi());
        Write("day2.rw5", "JB,NMday2");
        IEnumerable<string> rows = _survey.Truth.SelectMany(from =>
            _survey
                .Truth.Where(to => to.Key != from.Key)
                .Select(to =>
                    $"azimuth,{from.Key},{to.Key},"
                    + $"{Math.Atan2(to.Value.X - from.Value.X, to.Value.Y - from.Value.Y)},1e-5\n"
                )
        );
        string folder = Write("observations.csv", "kind,from,to,value (rad),sigma (rad)\n" + string.Concat(rows));
        string warnings = string.Join('\n', SurveyNetwork.Read(folder).Warnings);
        Assert.Contains("day2.rw5:1: this is not read", warnings);
        Assert.Contains("observations.csv:2: an instrument's file beside this table has the same sights", warnings);
        Outcome.Of("check", Write("day3.jxl", "")).Expect(2, "day3.jxl:1:");
    }

    [Fact]
    public void JobXml_brings_its_own_weights_and_control()
    {
        string control = string.Concat(
            _survey
                .Truth.Take(2)
                .Select(point =>
                    $"<PointRecord><Name>{point.Key}</Name><Classification>Control</Classification><Grid><North>"
                    + $"{point.Value.Y}</North><East>{point.Value.X}</East><Elevation>{point.Value.Z}</Elevation>"
                    + "</Grid></PointRecord>"
                )
        );
        string path = _scratch.Write("job.jxl", _survey.JobXml().Replace("</FieldBook>", control + "</FieldBook>"));
        Assert.Equal(0, AssertTrue(path)["B"].SigmaX);
    }

    [Fact]
    public void A_plan_gives_bearings_distances_and_chords_on_its_control()
    {
        _scratch.Write("weights.csv", "kind,sigma\nazimuth,10\"\ndistance,4mm");
        AdjustedPoint corner = SurveyNetwork.Read(_scratch.Write("plan.xml", Plan)).Adjust()["3"];
        Assert.Equal(340_000 + 100 * Math.Sqrt(2), corner.X!.Value, 1e-4);
        Assert.Equal(6_250_100, corner.Y!.Value, 1e-4);
        Assert.Equal("Peg", corner.Description);
    }

    [Fact]
    public void Backsights_that_were_set_but_not_shot_orient_one_circle()
    {
        const string Job = """
            <LandXML><Units><Imperial linearUnit='USSurveyFoot' angularUnit='grads' directionUnit='grads'/></Units>
            <Survey><InstrumentSetup id='a' stationName='A'>
            <Backsight circle='10' azimuth='0'><BacksightPoint name='B'/></Backsight>
            <RawObservation horizAngle='310' directFace='false' horizDistance='3937' setID='1'>
            <TargetPoint name='P'/></RawObservation>
            <Backsight circle='210' azimuth='200'><BacksightPoint name='C'/></Backsight>
            </InstrumentSetup></Survey></LandXML>
            """;
        const string Control = "id,x (m),y (m),fixed\nA,0,0,yes\nB,0,50,yes\nC,0,-50,yes";
        AdjustedNetwork result = SurveyNetwork.Read(ShotSurvey.Write(_scratch, "job.xml", Job, Control)).Adjust();
        Given.AssertClose([1200, 0, 4], [result["P"].X!.Value, result["P"].Y!.Value, result.Observations.Count], 1e-6);
    }

    [Fact]
    public void Two_plans_may_not_use_one_name_for_two_points()
    {
        string local = Plan.Replace("RedHorizontalPosition", "FieldNote");
        _scratch.Write("weights.csv", "kind,sigma\nazimuth,10\"\ndistance,4mm");
        _scratch.Write("a.xml", local);
        _scratch.Write("b.xml", local.Replace("100", "40").Replace("359.5960", "3"));
        Outcome.Of("check", _scratch.Path).Expect(2, "b.xml:2: another file has points of the same names");
    }

    [Fact]
    public void A_level_s_lines_keep_their_turning_points_apart()
    {
        string[] blocks =
        [
            "410001+?......2",
            Staff("BM", 331, 1.5),
            Staff("1", 332, 1.0),
            Staff("1", 336, 1.002),
            Staff("BM", 335, 1.5),
            Staff("SILL", 333, 0.25),
            Staff("TBM", 332, 0.701),
            Staff("1", 331, 1.2),
            "410009+?......1",
            Staff("TBM", 331, 1.0),
            Staff("1", 332, 1.9),
            Staff("1", 331, 1.3),
            Staff("BM", 332, 1.398),
        ];
        string folder = ShotSurvey.Write(_scratch, "level.gsi", string.Join("\r\n", blocks), "id,z,fixed\nBM,10,yes");
        AdjustedNetwork result = SurveyNetwork.Read(folder).Adjust();
        Given.AssertClose(
            [10.499, 11.25, 10.998, 10.098],
            ((string[])["1", "SILL", "TBM", "1@level:11"]).Select(id => result[id].Z!.Value),
            1e-6
        );

        static string Staff(string point, int word, double metres) =>
            $"110002+{point.PadLeft(8, '0')} 32...8+02000000 {word}.08+{metres * 1e5:00000000}";
    }

    [Theory]
    [InlineData("station,backsight,target,angle,hd\nA,B,P,90,10")]
    [InlineData("station,target,face,hz,hd\nA,B,1,20,\nA,P,2,290,10")]
    [InlineData("station,target,hz,hd\nA,B,0,\nA,Q,30,5\nA,B,60,\nA,Q,90,5\nA,P,150,10")]
    [InlineData("station,hi,target,ht,hz,inclination,sd\nA,1.5,B,,0,0,\n,,P,,90,60,20")]
    [InlineData("from,to,bearing,distance\nA,P,N90E,10\nA,B,due north,50")]
    public void A_side_shot_is_placed_however_the_book_is_kept(string table)
    {
        string folder = ShotSurvey.Write(_scratch, "shots.csv", table, "id,x,y,fixed\nA,0,0,yes\nB,0,50,yes");
        _scratch.Write("job/weights.csv", ShotSurvey.Weights + "azimuth,5\"");
        AdjustedPoint point = SurveyNetwork.Read(folder).Adjust()["P"];
        Given.AssertClose([10, 0], [point.X!.Value, point.Y!.Value], 1e-6);
    }

    [Theory]
    [InlineData("job.gsi", "110001+0000000A 88..16+00014000\n", "", "job.gsi:1: nothing names the station")]
    [InlineData("job.gsi", "31..06+00", "31..06+0", "job.gsi:2: word 31")]
    [InlineData("job.gsi", "21.322", "21.320", "names no unit of angles")]
    [InlineData("job.gsi", " 22.322", " 2x.322", "job.gsi:2: '21.322")]
    [InlineData("job.jxl", "<MTA/>", "<ECEFDeltas/>", "GNSS records and geographic positions are not supported")]
    [InlineData("job.jxl", "<TargetID>t", "<TargetID>u", "job.jxl:8: <TargetID>: no record before this one")]
    [InlineData("job.xml", "'millimeter'", "'rod'", "which is no unit of LandXML")]
    [InlineData("job.xml", "desc='C'/>", "/><OffsetVals offsetInOut='1'/>", "offset shots are not supported")]
    [InlineData("shots.csv", " (gon)", "", "so the file may be in gon")]
    [InlineData("shots.csv", "SD", "distance", "shots.csv:1: the distance could be sloping or level")]
    [InlineData("shots.csv", "PC (mm)", "PC", "is too large. Name its unit")]
    public void What_would_change_the_result_is_refused(string name, string text, string changed, string said) =>
        Outcome.Of("check", Write(name, _survey.TextOf(name).Replace(text, changed))).Expect(2, said);

    [Fact]
    public void Weights_and_the_names_of_control_must_be_there()
    {
        string folder = ShotSurvey.Write(_scratch, "job.gsi", _survey.Gsi(), ShotSurvey.Control.Replace("B,", "b,"));
        Outcome.Of("check", folder).Expect(2, "points.csv:3: no observation names 'b', which is likely their 'B'");
        File.Delete(_scratch["job/weights.csv"]);
        Outcome.Of("check", folder).Expect(2, "job.gsi:2: nothing says how precise a direction is");
    }

    [Theory, InlineData("job.gsi"), InlineData("job.jxl"), InlineData("job.xml"), InlineData("shots.csv")]
    [InlineData("plan.xml")]
    public void FuzzTests_find_a_damaged_file_read_or_refused(string name)
    {
        _survey.Truth.Remove("D");
        string text = name switch
        {
            "job.gsi" => _survey.Gsi("A") + _survey.Gsi("B", code: "21"),
            "job.jxl" => _survey.JobXml("A"),
            "job.xml" => _survey.LandXml("A"),
            "plan.xml" => Plan,
            _ => _survey.Table("A"),
        };
        string folder = ShotSurvey.Write(_scratch, name, text, text == Plan ? null : ShotSurvey.Control);
        _scratch.Write("job/weights.csv", ShotSurvey.Weights + "azimuth,5\"");
        FuzzTests.Fuzz<InputException>(System.Text.Encoding.UTF8.GetBytes(text), damaged =>
        {
            File.WriteAllBytes(Path.Combine(folder, name), damaged);
            FuzzTests.Solve(Given.Reloaded(Given.Job(folder)));
        });
    }

    public void Dispose() => _scratch.Dispose();

    private string Write(string name, string text) => ShotSurvey.Write(_scratch, name, text);

    private AdjustedNetwork AssertTrue(string input)
    {
        AdjustedNetwork result = SurveyNetwork.Read(input).Adjust();
        foreach (var (id, (x, y, z)) in _survey.Truth)
        {
            AdjustedPoint point = result[id];
            Assert.InRange(new Coordinates(point.X!.Value - x, point.Y!.Value - y, point.Z!.Value - z).Norm(), 0, 2e-4);
            Assert.Equal($"IP {id}", point.Description);
        }

        // Of 23 shots, none is lost and none counts twice.
        Assert.Equal(3 * 23, result.Observations.Count);
        return result;
    }
}
