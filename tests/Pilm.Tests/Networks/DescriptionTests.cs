using Pilm.Networks;

namespace Pilm.Tests.Networks;

public class DescriptionTests
{
    [Fact]
    public void Codes_and_descriptions_reach_the_results_and_the_store()
    {
        using var scratch = new Scratch();
        string input = scratch.Network(
            "id,x,y,fixed,Code,Description\nA,500000,5500000,yes,,\nB,,,,IP,Süd\nC,,,,,=1+1\nD,,,,,",
            "kind,from,to,value,sigma\n"
                + string.Concat("BCD".Select((to, k) => $"dx,A,{to},{k + 1},0.01\ndy,A,{to},1,0.01\n"))
        );
        Outcome
            .Of("solve", input, "--out", scratch["out"], "--crs", "EPSG:25832", "--outputs", "points,geojson")
            .Expect(0);
        Assert.Equal(
            ["", "IP Süd", "'=1+1", ""],
            Written.Rows(scratch["out"], "points.csv").Select(row => row["description"])
        );
        Assert.Contains("\"description\":\"IP S", File.ReadAllText(scratch["out/points.geojson"]));
        Assert.Equal("=1+1", SurveyNetwork.Read(input).Adjust()["C"].Description);
        Assert.Equal("IP Süd", Given.Reloaded(Given.Job(input)).Network.Descriptions[1]);
    }
}
