using Pilm.Networks;

namespace Pilm.Tests.Networks;

/// <summary>Columns, files and sheets that carry something which changes the result.</summary>
public class ColumnTests
{
    private const string Points = "id,x,y,z,fixed\nA,0,0,50,yes\n";
    private const string Header = "kind,from,to,value,sigma";
    private const string Vector = Header + "\ndx,A,B,1,1mm\ndy,A,B,2,1mm\ndz,A,B,3,1mm\n";

    [Theory]
    [
        InlineData("HI,HT"),
        InlineData("IH,TH"),
        InlineData("Instrument Height,Rod Height"),
        InlineData("H.I. (m),H.R. (m)")
    ]
    public void Heights_of_instrument_and_target_have_their_usual_names(string headings)
    {
        string rows =
            $"{Header},{headings}\nazimuth,A,B,90,3\"\nzenith,A,B,90,3\",1.5,2\nslope-distance,A,B,50,2mm,1.5,2";
        Assert.Equal(49.5, Given.Adjusted(Points, rows).PointNamed("B").Z, 1e-9);
    }

    [Theory]
    [
        InlineData("dh,A,B,2,1mm,1.55,1.80", 51.75),
        InlineData("dz,A,B,2,1mm,1.55,0", 53.55),
        InlineData("z,B,,9,1mm,2,", 7)
    ]
    public void They_are_applied_to_heights_and_their_differences(string row, double z)
    {
        string rows = $"{Header},hi,ht\ndx,A,B,1,1mm,1.55,1.80\ndy,A,B,2,1mm,1.55,1.80\n{row}";
        Point point = Given.Adjusted(Points, rows).PointNamed("B");
        Given.AssertClose([1, 2, z], [point.X, point.Y, point.Z], 1e-9);
    }

    [Theory]
    [InlineData(Points, "dh,A,B,2,1mm,101.55,", "a height difference unless both are given")]
    [InlineData(Points, "z,B,,2,1mm,,1.8", "a row without a target")]
    [InlineData("id,lat,lon,h,fixed\nA,45,7,0,yes", "dx,A,B,2,1mm,1.5,1.8", "a geocentric row")]
    [InlineData("id,x,y\nA,0,0", "range,A,B,2,1mm,1.5,0", "a range, since the points have no z")]
    public void Those_that_cannot_be_applied_are_refused(string points, string row, string said) =>
        new TypedSurvey(points, $"{Header},hi,ht\n{row}").Check().Expect(2, $"cannot be applied to {said}");

    [Theory]
    [InlineData("sx,sy,sz", "0.01,0.02,0.03", "x 10, y 20, z 30")]
    [InlineData("sd_N (mm),sd_E (mm),sd_H (mm)", "20,10,30", "x 10, y 20, z 30")]
    [InlineData("sigma_h,sigma_v", "1cm,3cm", "x 10, y 10, z 30")]
    [InlineData("sigma,sz", "0.01,0.03", "x 10, y 10, z 30")]
    [InlineData("sigma,sx,sy,sz", "0.01,,,", "x 10, y 10, z 10")]
    [InlineData("sx,sy,sz,fixed", "0,0,0.03,xy", "z 30")]
    [InlineData("sx,sy,sz,fixed", "0.01,0.02,0.03,yes", "")]
    [InlineData("sx,sy,sz", "0.01,0.02,", "x 10, y 20")]
    [InlineData("SN,fixed", "4711,yes", "")]
    [InlineData("sx,sy,sz,ellipse_a,fixed", "0.01,0.02,0.03,0.02,", "")]
    public void Control_has_its_sigmas_by_axis(string headings, string cells, string observed)
    {
        Network network = new TypedSurvey($"id,x,y,z,{headings}\nA,0,0,50,{cells}", Vector).Read();
        IEnumerable<string> rows = network.Observations.Skip(3).Select(row => $"{row.Kind} {row.Sigma * 1000:0.###}");
        Assert.Equal(observed, string.Join(", ", rows));
    }

    [Theory]
    [InlineData("sx,sz", "0.01,0.03", "1: the column 'sx' needs its partner")]
    [InlineData("sx,sy", "0.01,", "2: sy is missing")]
    [InlineData("sx,sy", "0,0", "2: sx '0' must be greater than zero")]
    [InlineData("sigma_h", "0.01", "1: the column 'sigma_h' could be horizontal or of the height")]
    [InlineData("sx,sy,sxy", "0.01,0.02,0.0001", "2: sxy '0.0001' stands beside a sigma for each axis")]
    [InlineData(
        "sx,sy,sz,shift_x",
        "0.01,0.02,0.03,0",
        "1: the ellipses or shifts show that this is an earlier result"
    )]
    [InlineData("held", "yes", "2: held 'yes' would change the result")]
    [InlineData("type", "Control", "2: type 'Control' would change the result")]
    [InlineData("fixed,fix_z", "xy,1", "2: fix_z '1' would change the result")]
    public void Control_that_is_in_doubt_is_refused(string headings, string cells, string said) =>
        new TypedSurvey($"id,x,y,z,{headings}\nA,0,0,50,{cells}", Vector).Check().Expect(2, $"points.csv:{said}");

    [Theory]
    [InlineData("use", "yes", "no"), InlineData("ignore", "0", "x"), InlineData("status", "ok", "rejected")]
    [InlineData("antenna height", "0.000", "1.8")]
    public void A_column_that_is_not_read_is_refused_where_it_would_matter(string heading, string idle, string telling)
    {
        string rows = $"{Header},{heading}\ndx,A,B,1,1mm,{idle}\ndy,A,B,2,1mm\ndz,A,B,3,1mm,";
        new TypedSurvey(Points, rows).Check().Expect(0, $"ignored the column '{heading}'");
        new TypedSurvey(Points, rows + telling).Check().Expect(2, $"observations.csv:4: {heading} '{telling}' would");

        using var scratch = new Scratch();
        string book = new TestWorkbook().With("points", Points).With("observations", rows + telling).Save(scratch);
        Outcome.Of("check", book).Expect(2, $"[observations]:4: {heading}");
    }

    [Theory]
    [InlineData("constraint.csv", 2), InlineData("observations2.csv", 2), InlineData("Obs day 2.txt", 2)]
    [InlineData("observations - Copy.csv", 0), InlineData("tuesday.csv", 0), InlineData("constraints.xlsx", 0)]
    public void A_table_beside_the_others_is_not_passed_over(string name, int exit) =>
        new TypedSurvey(Points, Vector).With(name, Vector).Check().Expect(exit, $"{name}:1: this is not read");

    [Fact]
    public void Nor_is_control_in_a_file_of_its_own() =>
        new TypedSurvey("id,x,y,z", Vector)
            .With("control.csv", Points)
            .Check()
            .Expect(2, "control.csv:1: this is not read");

    [Fact]
    public void Other_files_do_no_harm()
    {
        TypedSurvey survey = new TypedSurvey(Points, Vector)
            .With("truth.csv", "id,x,y,z\nB,1,2,53")
            .With("pairs.csv", "from,to\nA,B")
            .With("jobs.txt", "Tuesday")
            .With("residuals.csv", $"{Header},residual")
            .With("~$observations.csv", Vector);
        Assert.Empty(survey.Read().Warnings);
    }

    [Theory, InlineData("Observations (2)", 2), InlineData("Constraint", 2), InlineData("Sheet3", 0)]
    public void A_sheet_beside_the_others_is_not_passed_over(string name, int exit)
    {
        using var scratch = new Scratch();
        string book = new TestWorkbook()
            .With("points", Points)
            .With(name, Vector)
            .With("observations", Vector)
            .Save(scratch);
        Outcome.Of("check", book).Expect(exit, $"[{name}]:1: this is not read");
    }

    [Theory, InlineData("x,y", 2), InlineData("easting,northing", 0), InlineData("E,N", 0)]
    public void Headings_that_name_the_axes_are_believed(string headings, int exit) =>
        new TypedSurvey(
            $"id,{headings},fixed\nA,5000000,400000,yes",
            Header + "\nazimuth,A,B,9,3\"\ndistance,A,B,9,1mm"
        )
            .Check()
            .Expect(exit);

    [Fact]
    public void A_file_that_another_program_has_open_for_writing_is_read()
    {
        using var scratch = new Scratch();
        string folder = scratch.Network(Points, Vector);
        using var held = new FileStream(
            scratch["input/points.csv"],
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.Read
        );
        Outcome.Of("check", folder).Expect(0);
    }
}
