using Pilm.Networks;

namespace Pilm.Tests.Networks;

/// <summary>Tables as they come from a page, a field book or another keyboard.</summary>
public sealed class TypedTableTests : IDisposable
{
    private const string Points = "id,z,fixed\nA,1.5,yes\nB,,\n";
    private const string Observations = "kind,from,to,value,sigma\ndh,A,B,-1.25,0.002\n";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("```csv\n" + Points + "```\n", "```\n" + Observations + "```")]
    [InlineData("id,z,fixed\n,-,\nA,1.5,yes\nB", "kind,from,to,value,sigma\n-,-,-,m,[mm]\ndh,A,B,-1.25,2")]
    [InlineData("id;z (cm);fixed;seen\n;(cm);;date\nA;150;yes\nB", Observations)]
    [InlineData("ｉｄ,z,fixed\nA,１．５,yes\nB", "kind,from,to,value,sigma\nｄｈ,A,B,－１．２５,２ｍｍ")]
    [InlineData("id,z（cm）,fixed\nA,150,yes\nB", Observations)]
    public void Fences_a_row_of_units_and_wide_characters_change_nothing(string points, string observations)
    {
        Network network = Given.Job(_scratch.Network(points, observations)).Network;
        Assert.Equal([1.5, 0.25], network.Points.Select(point => point.Z));
        Assert.Equal([(-1.25, 0.002)], network.Observations.Select(o => (o.Value, o.Sigma)));
    }

    [Fact]
    public void A_sheet_may_have_a_row_of_units()
    {
        var book = new TestWorkbook()
            .With("points", Points)
            .With("observations", "kind,from,to,value,sigma\n,,,m,mm\ndh,A,B,-1.25,2");
        Observation read = Assert.Single(Given.Job(book.Save(_scratch)).Network.Observations);
        Assert.Equal((0.002, 3), (read.Sigma, read.Line));
    }

    [Theory]
    [InlineData(
        "id,z (m),fixed\n,mm\nA,1.5,yes\nB",
        2,
        "points.csv:1: the column 'z (m)' names a unit that is not known, or two"
    )]
    [InlineData("id,z,fixed\n,1.5\nA,1.5,yes\nB", 2, "points.csv:2: the id is missing")]
    [InlineData(Points + "Total,1.5", 2, "points.csv:4: the last row looks like totals")]
    public void What_is_in_doubt_is_named(string points, int exit, string said) =>
        Outcome.Of("check", _scratch.Network(points, Observations)).Expect(exit, said);
}
