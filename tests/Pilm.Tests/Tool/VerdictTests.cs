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
        Assert.Matches($"^doubtful Converged, but {spoiled} observations were rejected: .* more.$", headline);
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

        var (headline, findings) = VerdictOn(input, "--relative-tolerance", "1m");
        Assert.Matches(@"^doubtful Converged, but 1 observation is suspect: distance P500 P501 \(", headline);
        Assert.All(Written.Rows(_scratch["out"], "relative.csv"), row =>
            Assert.Equal(
                row["from"] is "P500" or "P501" || row["to"] is "P500" or "P501" ? "unconfirmed" : "pass",
                row["result"]
            )
        );
        Assert.Contains("The global test passes.", findings, StringComparison.Ordinal);
    }

    [Fact]
    public void Thousands_of_sound_observations_are_green()
    {
        var (headline, findings) = VerdictOn(Fabric.Write(_scratch, side: 40));
        Assert.Equal(("good Converged, and the global test passes.", ""), (headline, findings.Trim()));
    }

    [Fact]
    public void A_boundary_mark_that_is_shot_once_is_named_and_passes_no_tolerance()
    {
        string book = Path.Combine(Places.Root, "samples", "fieldbook");
        IEnumerable<string> rows = File.ReadLines(Path.Combine(book, "boundary.gsi"))
            .Where(row => !row.Contains("00135598", StringComparison.Ordinal))
            .Select(row => row.Replace("00029388", "00092388").Replace("140190", "140910"));
        string input = Directory.CreateDirectory(_scratch["input"]).FullName;
        _scratch.Write("input/boundary.gsi", string.Join('\n', rows));
        foreach (string table in (string[])["points.csv", "weights.csv"])
            File.Copy(Path.Combine(book, table), Path.Combine(input, table));

        string[] tolerance = ["--pairs", Path.Combine(book, "pairs.csv"), "--relative-tolerance", "10mm+20ppm"];
        var (headline, findings) = VerdictOn(input, tolerance);
        Assert.Equal("doubtful Converged, but nothing checks 1 point: 'B4'.", headline);
        Assert.DoesNotContain("meet the tolerance", findings, StringComparison.Ordinal);

        var summary = Written.Summary(_scratch["out"]);
        Assert.Equal("B4", (string?)Assert.Single(summary["unchecked_points"]!.AsArray()));
        Assert.Contains("'B4'", (string?)summary["warnings"]![0], StringComparison.Ordinal);
        Assert.False((bool)summary["relative"]!["passed"]!);
        Assert.All(Written.Rows(_scratch["out"], "relative.csv"), row =>
            Assert.Equal(row["from"] == "B4" || row["to"] == "B4" ? "unchecked" : "pass", row["result"])
        );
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
