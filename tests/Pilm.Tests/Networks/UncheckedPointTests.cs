using Pilm.Jobs;
using Pilm.Networks.Statistics;

namespace Pilm.Tests.Networks;

public class UncheckedPointTests
{
    // S is well checked. What is added to it lies to its east.
    private const string Points = "id,x,y,fixed\nA,0,0,yes\nB,80,0,yes\nC,0,60,yes\nS,80,60,\n";
    private const string Observations = """
        kind,from,to,value,sigma,group,correlations
        distance,A,S,100,0.002
        distance,B,S,60.002,0.002
        distance,C,S,80,0.002
        direction,S,B,180,0.001
        direction,S,C,270,0.001

        """;

    private const string U = "U,125,60,\n";
    private const string Uvw = U + "V,125,90,\nW,165,60,\n";
    private const string Length = "distance,S,U,45,0.002\n";
    private const string Shot = Length + "direction,S,U,90,0.001\n";
    private const string Triangle = """
        direction,U,S,270,0.001
        direction,U,V,0,0.001
        direction,U,W,90,0.001
        distance,U,V,30,0.002
        distance,U,W,40,0.002
        distance,V,W,50.001,0.002

        """;

    private const string Ties = "distance,B,U,75,0.002\nazimuth,V,U,180,0.001\n";

    [Theory]
    [InlineData("", "", "")]
    [InlineData(U, Shot, "U")]
    [InlineData(U, Shot + Length, "U")]
    [InlineData(U, Shot + Shot, "U")]
    [InlineData(U, Shot + Shot + "distance,B,U,75,0.002", "")]
    [InlineData(U + "V,125,90,", Shot + "distance,U,V,30,0.002\nazimuth,U,V,0,0.001", "U V")]
    [InlineData(Uvw, Shot + Triangle, "U V W")]
    [InlineData(Uvw, Shot + Triangle + "distance,B,U,75,0.002", "V W")]
    [InlineData(Uvw, Shot + Triangle + Ties, "")]
    [InlineData(U, "dx,S,U,45,0.002,g,0.8\ndy,S,U,0,0.002,g", "U")]
    [InlineData(U, "dx,S,U,45,0.002,g,0.5 0.5\ndy,S,U,0,0.002,g,0.5\ndx,A,S,80,0.002,g", "U")]
    public void Exactly_the_points_that_rest_on_an_unchecked_observation_are_named(
        string points,
        string rows,
        string named
    )
    {
        Assert.Equal(named, UncheckedIn(Given.Adjusted(Points + points, Observations + rows)));
        var robust = new RunSettings { Loss = Loss.Huber, Blocks = 2 };
        Assert.Equal(named, UncheckedIn(Given.Adjusted(Points + points, Observations + rows, settings: robust)));
    }

    [Fact]
    public void Levelling_twice_is_a_check_and_a_spur_is_not()
    {
        Adjustment result = Given.Adjusted(
            "id,z,fixed\nA,0,yes\nB,,\nC,,\nD,,",
            "kind,from,to,value,sigma\ndh,A,B,1,0.002\ndh,A,B,1.002,0.002\n"
                + "dh,B,C,1,0.002\ndh,C,D,1,0.002\ndh,D,C,-1,0.002"
        );
        Assert.Equal("C D", UncheckedIn(result));
    }

    // The far point is where a free network is likely to be held.
    [Theory, InlineData(true, 5), InlineData(false, 5), InlineData(false, 5000)]
    public void A_side_shot_does_not_spread_over_the_network(bool hasControl, int length)
    {
        using var scratch = new Scratch();
        string input = Fabric.Write(scratch, side: 6, hasControl: hasControl);
        File.AppendAllText(Path.Combine(input, "points.csv"), "\nShot,,,");
        File.AppendAllText(
            Path.Combine(input, "observations.csv"),
            $"\ndistance,P7,Shot,,{length},0.01\nangle,P7,P8,Shot,40,0.01"
        );
        Assert.Equal("Shot", UncheckedIn(Given.Adjusted(input)));
    }

    private static string UncheckedIn(Adjustment result) =>
        string.Join(' ', result.UncheckedPoints.Select(point => result.Network.Ids[point]));
}
