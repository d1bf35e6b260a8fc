using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;

namespace Pilm.Tests.Tool;

public sealed partial class VerdictTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    public void Rejections_come_before_small_residuals()
    {
        string input = Fabric.Write(_scratch, side: 20);
        int spoiled = Fabric.Spoil(input, every: 200).Length;
        Rewrite(input, cells => cells[5] = $"{2 * double.Parse(cells[5], CultureInfo.InvariantCulture)}");

        var (headline, findings) = VerdictOn(input, "--snoop");
        Assert.Equal($"doubtful Converged, but {spoiled} observations were rejected.", headline);
        Assert.Contains("The residuals are smaller", findings, StringComparison.Ordinal);
    }

    [Fact]
    public void One_blunder_leads_although_the_global_test_passes()
    {
        string input = Fabric.Write(_scratch, side: 40);
        Rewrite(input, cells =>
        {
            if (cells is ["distance", "P500", "P501", ..])
                cells[4] = $"{double.Parse(cells[4], CultureInfo.InvariantCulture) + 0.15}";
        });

        var (headline, findings) = VerdictOn(input);
        Assert.Matches(@"^doubtful Converged, but \d+ observations are suspect\.$", headline);
        Assert.Contains("The global test passes.", findings, StringComparison.Ordinal);
    }

    [Fact]
    public void Suspects_that_chance_explains_do_not_lead()
    {
        var (headline, findings) = VerdictOn(Fabric.Write(_scratch, side: 40));
        Assert.Equal("good Converged, and the global test passes.", headline);
        Assert.Contains("suspect, which chance explains", findings, StringComparison.Ordinal);
    }

    [Fact]
    public void A_missed_tolerance_and_a_lost_point_are_not_hidden_by_a_good_fit()
    {
        string input = Fabric.Write(_scratch, side: 40);
        File.AppendAllText(Path.Combine(input, "points.csv"), "\nLost,1,1,");

        var (headline, findings) = VerdictOn(input, "--relative-tolerance", "1mm");
        Assert.StartsWith(
            "doubtful Converged, but the tolerance of 1mm+0ppm is missed",
            headline,
            StringComparison.Ordinal
        );
        Assert.Contains("1 point was left out.", findings, StringComparison.Ordinal);
    }

    public void Dispose() => _scratch.Dispose();

    private static void Rewrite(string input, Action<string[]> change)
    {
        string path = Path.Combine(input, "observations.csv");
        string[][] rows = [.. File.ReadLines(path).Select(line => line.Split(','))];
        Array.ForEach(rows[1..], change);
        File.WriteAllLines(path, rows.Select(cells => string.Join(',', cells)));
    }

    [GeneratedRegex("""<h1 id="verdict" class="(\w+)">(.*?)</h1>(.*?)<p>""", RegexOptions.Singleline)]
    private static partial Regex Top();

    private (string Headline, string Findings) VerdictOn(string input, params string[] options)
    {
        Outcome.Of(["solve", input, "--out", _scratch["out"], .. options]).Expect(0);
        GroupCollection top = Top().Match(File.ReadAllText(_scratch["out/report.html"])).Groups;
        return (WebUtility.HtmlDecode($"{top[1]} {top[2]}"), top[3].Value);
    }
}
