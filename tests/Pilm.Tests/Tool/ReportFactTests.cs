using System.Net;

namespace Pilm.Tests.Tool;

public sealed class ReportFactTests : IDisposable
{
    private static readonly string Samples = Path.Combine(Places.Root, "samples");

    private readonly Scratch _scratch = new();

    private string Out => _scratch["out"];

    [Fact]
    public void The_name_and_the_weights_outlast_a_resume_which_may_choose_another_name()
    {
        Outcome.Of("solve", Path.Combine(Samples, "fieldbook", "."), "--out", Out, "--outputs", "points").Expect(0);
        Outcome.Of("resume", Out, "--outputs", "report").Expect(0);
        AssertSays(">fieldbook</div>", "2.0 mm + 2 ppm, centring 1.0 mm", "3.00″, centring 1.0 mm", "4 points fixed");

        Outcome.Of("resume", Out, "--title", "Lot 7, a=b & Söhne").Expect(0);
        Outcome.Of("resume", Out, "--units", "ft", "--precision", "a-posteriori").Expect(0);
        AssertSays(">Lot 7, a=b & Söhne</div>", "0.0066 ft + 2 ppm", "A posteriori", "Failed high at 95 %");
    }

    [Fact]
    public void The_system_and_the_geoid_outlast_a_resume()
    {
        string folder = Path.Combine(Samples, "highlands");
        string geoid = Path.Combine(folder, "highlands.geo");
        Outcome.Of("solve", folder, "--geoid", geoid, "--out", Out, "--outputs", "points").Expect(0);
        Outcome.Of("resume", Out, "--outputs", "report").Expect(0);
        AssertSays("The geoid of highlands.geo lies", "Frame: GDA2020", "Ellipsoid: GRS 1980");
    }

    [Fact]
    public void Neither_a_plan_nor_a_provisional_result_has_a_place_to_sign()
    {
        Outcome.Of("plan", Path.Combine(Samples, "plan"), "--out", Out).Expect(0);
        AssertSays("Network plan of", "None, as nothing has been measured.");
        Assert.DoesNotContain("name and licence", Report(), StringComparison.Ordinal);

        Outcome.Of("solve", Places.Village, "--out", Out, "--max-iterations", "1").Expect(3);
        Assert.DoesNotContain("name and licence", Report(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_side_that_is_listed_and_observed_the_other_way_counts_once()
    {
        string pairs = _scratch.Write("pairs.csv", "from,to\nS2,S1\nS2,S3");
        Outcome.Of("solve", Places.Village, "--out", Out, "--pairs", pairs, "--relative-tolerance", "1m").Expect(0);
        var rows = Written.Rows(Out, "relative.csv");
        Assert.Distinct(rows.Select(row => string.Join(' ', new[] { row["from"], row["to"] }.Order())));
        AssertSays($"All {rows.Length} pairs of points meet");
    }

    public void Dispose() => _scratch.Dispose();

    private string Report() => WebUtility.HtmlDecode(File.ReadAllText(_scratch["out/report.html"]));

    private void AssertSays(params string[] texts) =>
        Assert.Empty(texts.Where(text => !Report().Contains(text, StringComparison.Ordinal)).ToList());
}
