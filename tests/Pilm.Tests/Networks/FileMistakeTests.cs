using System.Text;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Statistics;

namespace Pilm.Tests.Networks;

public class FileMistakeTests
{
    // P is at (60, 80).
    private const string Points = "id,x,y,fixed\nA,0,0,yes\nB,120,0,yes\nC,0,160,yes\nP,,,\n";
    private const string InSpace = "id,x,y,z,fixed\nA,0,0,0,yes\nB,120,0,0,yes\nP,,,,\n";
    private const string Header = "kind,from,to,value,sigma,from_height,to_height\n";
    private const string Lengths = "distance,A,P,100.002,0.002\ndistance,B,P,99.998,0.002\ndistance,C,P,100,0.002\n";
    private const string Set = "direction,A,B,90,0.001\ndirection,A,C,0,0.001\ndirection,A,P,36.8699,0.001\n";

    [Theory]
    [InlineData("azimuth,A,P,36-52-12,0.001")]
    [InlineData("azimuth,A,P,36-52-12,0-00-03")]
    [InlineData("azimuth,A,C,360.0001,0.001")]
    [InlineData("dx,A,P,60,0.01,1.5,1.50")]
    [InlineData("azimuth,A,P,36.8699,0.001,1.5,1.7")]
    public void A_sound_row_gets_no_warning(string row) =>
        Assert.Empty(WarningsOf(Points, Header + Lengths + Set + row));

    [Theory, InlineData("3\"", 3), InlineData("3''", 3), InlineData("1.5″", 1.5), InlineData("2'", 120)]
    public void A_sigma_may_be_in_seconds_or_minutes(string cell, double seconds)
    {
        Adjustment result = Given.Adjusted(Points, $"{Header}{Lengths}azimuth,A,P,36-52-12,{cell}");
        Assert.Equal(seconds, result.Observations[3].Sigma / Angles.Arcsecond, 1e-9);
    }

    [Fact]
    public void Standard_deviations_in_the_wrong_unit_fail_the_global_test_low() =>
        Assert.Contains(
            "fails low",
            WarningsOf(Points, Header + Lengths.Replace(",0.002", ",2")),
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("A,0,0,yes\nB,0,120,yes\nC,160,0,yes\nP,,,", "points.csv:2: the axes of the coordinates look swapped")]
    [InlineData(
        "A,0,0,yes\nB,0,120,yes\nC,160,0,yes\nP,81,59,",
        "points.csv:2: the axes of the coordinates look swapped"
    )]
    [InlineData("A,0,0,yes\nB,120,0,yes\nC,160,0,yes\nP,,,", "points.csv:4: the axes of the point 'C' look swapped")]
    [InlineData(
        "A,400000,5000000,yes\nB,5000000,400120,yes\nC,400000,5000160,yes\nP,400060,5000080,",
        "points.csv:3: the axes of the point 'B' look swapped"
    )]
    public void Control_with_swapped_axes_is_refused(string points, string said) =>
        Assert.Contains(said, SwapIn("id,x,y,fixed\n" + points, Header + Lengths + Set), StringComparison.Ordinal);

    [Fact]
    public void Two_control_points_show_a_swap_only_by_their_size() =>
        Assert.Contains(
            "x is of the size of a northing",
            SwapIn(
                "id,x,y,fixed\nA,5000000,400000,yes\nB,5000000,400120,yes\nP,,,",
                Header + "direction,A,B,90,0.001\ndirection,A,P,36.8699,0.001\ndistance,A,P,100,0.002"
            ),
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData(
        "direction,A,B,90,0.001\ndirection,A,P,36.8699,0.001\ndirection,A,P,216.8701,0.001\n"
            + "direction,A,B,270.0002,0.001\nzenith,A,P,90,0.001"
    )]
    [InlineData(
        "direction,A,B,90,0.001\nzenith,A,B,90,0.001\ndirection,A,B,270,0.001\nzenith,A,B,270,0.001\n"
            + "direction,A,P,216.8699,0.001\nzenith,A,P,270,0.001\ndirection,A,P,36.8699,0.001\nzenith,A,P,90,0.001"
    )]
    [InlineData("direction,A,B,90,0.001\nzenith,A,B,90,0.001\ndirection,A,P,216.8699,0.001\nzenith,A,P,270,0.001")]
    [InlineData(
        "direction,A,B,90,0.001\ndirection,A,B,270,0.001\ndirection,A,P,216.8699,0.001\ndirection,A,P,36.8699,0.001\n"
            + "dh,A,P,0,0.01\ndistance,B,P,100,0.002\nazimuth,B,P,323.1301,0.001\nazimuth,A,P,36.8699,0.001"
    )]
    public void Both_faces_in_one_set_are_reduced_in_either_order(string rows)
    {
        Adjustment result = Given.Adjusted(InSpace, $"{Header}distance,A,P,100,0.002\n{rows}");
        Given.AssertClose([60, 80], [result.PointNamed("P").X, result.PointNamed("P").Y], 1e-3);
        Assert.InRange(result.Fit.Cost, 0, 1);
    }

    [Fact]
    public void A_negative_zenith_angle_is_refused() =>
        Assert.Contains(
            "observations.csv:2: a zenith angle cannot be negative",
            Assert.Throws<InputException>(() => Given.Adjusted(InSpace, Header + "zenith,A,P,-5,0.001")).Message,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("V\u011B\u017E", "Ve\u030Cz\u030C")]
    [InlineData("Ve\u030Cz\u030C", "V\u011B\u017E")]
    [InlineData("\u1EAD", "a\u0302\u0323")]
    [InlineData("\uD55C", "\u1112\u1161\u11AB")]
    public void An_id_with_its_accents_stored_in_another_way_is_refused(string declared, string used)
    {
        string cause = $"point '{used}' is likely '{declared}', with its accents stored in another way";
        var refusal = Assert.Throws<InputException>(() =>
            Given.Adjusted(Points.Replace("P", declared), Header + Lengths.Replace("P", used))
        );
        Assert.Contains($"observations.csv:2: the unknown {cause}", refusal.Message, StringComparison.Ordinal);

        using var scratch = new Scratch();
        string file = scratch.Write("input.gkf", Levelling("utf-8", declared, used));
        refusal = Assert.Throws<InputException>(() => Given.Adjusted(file));
        Assert.Contains($"input.gkf:4: the undeclared {cause}", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Both_forms_of_an_id_stay_apart_if_both_are_points()
    {
        Adjustment result = Given.Adjusted(
            "id,z,fixed\nA,0,yes\n\u00E9,,\ne\u0301,,",
            Header + "dh,A,\u00E9,1,0.01\ndh,A,e\u0301,2,0.01"
        );
        Assert.Equal([1, 2], [result.PointAt(1).Z, result.PointAt(2).Z]);
    }

    [Theory, InlineData("cp-1250", 1250, "V\u011B\u017E"), InlineData("cp-1251", 1251, "\u0416\u0443\u043A")]
    public void The_code_pages_are_read_as_gama_local_spells_them(string name, int page, string id)
    {
        using var scratch = new Scratch();
        Encoding encoding = TextFile.EncodingNamed($"{page}");
        File.WriteAllBytes(scratch["input.gkf"], encoding.GetBytes(Levelling(name, id, id)));
        Assert.Equal(2, Given.Adjusted(scratch["input.gkf"]).PointNamed(id).Z, 1e-9);
    }

    [Fact]
    public void Heights_that_a_vector_does_not_use_need_not_be_numbers()
    {
        using var scratch = new Scratch();
        const string Text = """
            <gama-local><network><points-observations>
            <point id="A" x="0" y="0" z="0" fix="xyz"/><point id="P" adj="xyz"/>
            <vectors><vec from="A" to="P" dx="1" dy="2" dz="3" from_dh="" to_dh="n/a"/>
            <cov-mat dim="3" band="0">1 1 1</cov-mat></vectors>
            </points-observations></network></gama-local>
            """;
        Assert.Equal(3, Given.Adjusted(scratch.Write("input.gkf", Text)).PointNamed("P").Z, 1e-9);
    }

    // Weighted apart, P settles 0.3 m up and both pass. With their correlation it lies below zero, and one fails.
    [Theory, InlineData("0", false), InlineData("1.8e6", true)]
    public void Derived_points_are_refined_with_the_correlations_before_the_gross_error_test(
        string covariance,
        bool drops
    )
    {
        using var scratch = new Scratch();
        string text = $"""
            <gama-local><network><parameters tol-abs="1400"/><points-observations>
            <point id="A" z="0" fix="z"/><point id="P" adj="z"/>
            <height-differences><dh from="A" to="P" val="0"/><dh from="A" to="P" val="1.5"/>
            <cov-mat dim="2" band="1">1e6 {covariance} 4e6</cov-mat></height-differences>
            </points-observations></network></gama-local>
            """;
        string warnings = Given.Adjusted(scratch.Write("input.gkf", text)).AllWarnings();
        Assert.Equal(drops, warnings.Contains("fails the tol-abs test", StringComparison.Ordinal));
    }

    private static string SwapIn(string points, string observations) =>
        Assert.Throws<InputException>(() => Given.Adjusted(points, observations)).Message;

    private static string Levelling(string encoding, string declared, string used) =>
        $"""
            <?xml version="1.0" encoding="{encoding}"?>
            <gama-local><network><points-observations>
            <point id="A" z="0" fix="z"/><point id="{declared}" adj="z"/>
            <height-differences><dh from="A" to="{used}" val="2" stdev="1"/></height-differences>
            </points-observations></network></gama-local>
            """;

    private static string WarningsOf(string points, string observations) =>
        Given.Adjusted(points, observations).AllWarnings();
}
