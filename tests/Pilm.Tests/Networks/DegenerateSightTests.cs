using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Tests.Networks;

public class DegenerateSightTests
{
    private const string Header = "kind,from,to,value,sigma,from_height,to_height\n";
    private const string Points = "id,x,y,z,fixed\nA,0,0,100,yes\nB,0,50,100,yes\nS,,,,\n";

    // S is at (30, 0, 100), with nothing to spare.
    private const string Station =
        Header + "direction,A,B,0,0.01\ndirection,A,S,90,0.01\nslope-distance,A,S,30,0.004\nzenith,A,S,90,0.01\n";

    [Theory]
    [InlineData("slope-distance,S,P,20,0.003\nzenith,S,P,180,0.02", 80)]
    [InlineData("slope-distance,S,P,20,0.003\nzenith,S,P,0,0.02", 120)]
    [InlineData("slope-distance,S,P,20,0.003\nzenith,S,P,360,0.02", 120)]
    [InlineData("slope-distance,P,S,20,0.003\nzenith,S,P,180,0.02", 80)]
    [InlineData("slope-distance,S,P,20,0.003,1.5,0.5\nzenith,S,P,180,0.02,1.5,0.5", 81)]
    [InlineData("dh,S,P,-20,0.003\nzenith,S,P,180,0.02", 80)]
    [InlineData("slope-distance,S,P,20,0.003\nzenith,S,P,180,0.02\nazimuth,S,P,123,0.01", 80)]
    public void A_plumb_line_has_its_closed_form_and_sharpens_nothing(string rows, double z)
    {
        PointPrecision alone = Given.Adjusted(Points, Station).Precision!.Of(2);
        Adjustment result = Given.Adjusted(Points + "P,,,,", Station + rows);
        Point p = result.PointNamed("P");
        PointPrecision station = result.Precision!.Of(2);
        PointPrecision plumbed = result.Precision.Of(3);

        double across = 20 * 0.02 * Angles.Degree;
        Assert.Equal((0, 0), (result.DegreesOfFreedom, result.Defect));
        Given.AssertClose([30, 0, z], [p.X, p.Y, p.Z], 1e-9);
        Given.AssertClose([alone.Sx, alone.Sy, alone.Sz], [station.Sx, station.Sy, station.Sz], 1e-12);
        Given.AssertClose(
            [double.Hypot(alone.Sx, across), double.Hypot(alone.Sy, across), double.Hypot(alone.Sz, 0.003)],
            [plumbed.Sx, plumbed.Sy, plumbed.Sz],
            1e-9
        );
    }

    [Theory]
    [InlineData("slope-distance,S,P,0,0.003\nzenith,S,P,90,0.01\nazimuth,S,P,0,0.01")]
    [InlineData("distance,S,P,0,0.003\ndh,S,P,0,0.003\ndirection,S,P,0,0.01\ndirection,S,A,45,0.01")]
    public void A_line_of_no_length_holds_its_end_all_round(string rows)
    {
        PointPrecision alone = Given.Adjusted(Points, Station).Precision!.Of(2);
        Adjustment result = Given.Adjusted(Points + "P,,,,", Station + rows);
        Point p = result.PointNamed("P");
        PointPrecision found = result.Precision!.Of(3);

        Given.AssertClose([30, 0, 100], [p.X, p.Y, p.Z], 1e-9);
        Given.AssertClose(
            [double.Hypot(alone.Sx, 0.003), double.Hypot(alone.Sy, 0.003), double.Hypot(alone.Sz, 0.003)],
            [found.Sx, found.Sy, found.Sz],
            1e-9
        );
    }

    [Fact]
    public void A_steep_sight_with_a_direction_keeps_its_lean()
    {
        Adjustment result = Given.Adjusted(
            Points + "P,,,,",
            Station + "slope-distance,S,P,20,0.01\nzenith,S,P,179,0.5\nazimuth,S,P,90,0.5"
        );
        Assert.Equal(30 + 20 * Math.Sin(Angles.Degree), result.PointNamed("P").X, 1e-6);
    }

    [Fact]
    public void A_point_with_an_absurd_standard_deviation_is_named()
    {
        Adjustment result = Given.Adjusted(
            "id,x,y,fixed\nA,0,0,yes\nB,0.5,0,yes\nP,0,1000,\nQ,0,10,",
            Header + "azimuth,A,P,0,0.001\nazimuth,B,P,359.971352,0.001\nazimuth,A,Q,0,0.001\ndistance,A,Q,10,0.002"
        );
        Assert.Contains("their standard deviations show: 'P'.", result.AllWarnings(), StringComparison.Ordinal);
    }

    [Fact]
    public void The_end_of_a_long_traverse_is_not_taken_for_such_a_point()
    {
        IEnumerable<string> legs = Enumerable
            .Range(1, 600)
            .Select(at => $"angle,P{at},P{at - 1},P{at + 1},180,0.002\ndistance,P{at},P{at + 1},,20,0.002\n");
        Adjustment result = Given.Adjusted(
            "id,x,y,fixed\nP0,0,0,yes\nP1,20,0,yes",
            "kind,from,to,third,value,sigma\n" + string.Concat(legs)
        );
        Assert.InRange(result.Precision!.Of(601).Sy, 5, 7);
        Assert.Empty(result.BarelyDetermined);
    }

    [Fact]
    public void A_misfit_without_redundancy_is_no_convergence()
    {
        using var scratch = new Scratch();
        string folder = scratch.Network(
            "id,x,y,fixed\nA,0,0,yes\nB,100,0,yes\nP,50,5,",
            Header + "distance,A,P,45,0.01\ndistance,B,P,45,0.01"
        );
        Outcome.Of("solve", folder, "--out", scratch["out"]).Expect(3, "a solution would fit every observation");
    }
}
