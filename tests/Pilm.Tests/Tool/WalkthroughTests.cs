namespace Pilm.Tests.Tool;

/// <summary>The manual's walk-through says what the tool says.</summary>
public sealed class WalkthroughTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    public void The_field_book_is_checked_corrected_and_signed_off()
    {
        string page = File.ReadAllText(Path.Combine(Places.Root, "docs", "walkthrough.md")).ReplaceLineEndings("\n");
        string job = Directory.CreateDirectory(_scratch["job"]).FullName;
        foreach (string file in Directory.GetFiles(Path.Combine(Places.Root, "samples", "fieldbook")))
            File.Copy(file, Path.Combine(job, Path.GetFileName(file)));

        string listing = Outcome.Of("check", job).Expect(0).Output;
        string[] quoted = page.Split("```text\n")[1].Split("\n```")[0].Split('\n');
        Assert.All(quoted, line => Assert.Contains(line, listing, StringComparison.Ordinal));

        string[] solve = ["solve", job, "--out", _scratch["out"]];
        Outcome.Of([.. solve, "--snoop"]).Expect(0, page.Split("It warns `")[1].Split('`')[0]);

        string booked = File.ReadAllText(_scratch["job/boundary.gsi"]);
        _scratch.Write("job/boundary.gsi", booked.Replace("140190", "140910", StringComparison.Ordinal));
        string[] tolerance = ["--pairs", _scratch["job/pairs.csv"], "--relative-tolerance", "10mm+20ppm"];
        Outcome.Of([.. solve, "--start-from", _scratch["out"], .. tolerance]).Expect(0);

        var summary = Written.Summary(_scratch["out"]);
        Assert.True((bool)summary["global_test"]!["passed"]! && (bool)summary["relative"]!["passed"]!);
        Assert.Empty(summary["warnings"]!.AsArray());
        Assert.Equal(
            Enumerable.Repeat("ok", 52),
            Written.Rows(_scratch["out"], "residuals.csv").Select(row => row["status"])
        );
    }

    public void Dispose() => _scratch.Dispose();
}
