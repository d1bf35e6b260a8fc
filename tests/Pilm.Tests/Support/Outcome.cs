using System.Globalization;
using System.Text.Json.Nodes;
using Pilm.Cli;
using Pilm.Cli.Terminal;

namespace Pilm.Tests.Support;

/// <summary>How a command ended.</summary>
internal sealed record Outcome(int Exit, string Output, string Errors)
{
    /// <summary>Runs the tool in this process.</summary>
    public static Outcome Of(params string[] arguments)
    {
        using var output = new StringWriter();
        using var errors = new StringWriter();
        int exit = Program.Run(arguments, new Screen(output, errors, isTerminal: false), CancellationToken.None);
        return new Outcome(exit, output.ToString(), errors.ToString());
    }

    public Outcome Expect(int exit, string said = "")
    {
        Assert.True(Exit == exit, $"Exit status {Exit}, not {exit}: {Errors}");
        Assert.Contains(said, Errors, StringComparison.Ordinal);
        Assert.DoesNotContain("   at ", Errors, StringComparison.Ordinal);
        return this;
    }
}

internal static class Written
{
    public static JsonNode Summary(string folder) =>
        JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "summary.json")))!;

    public static byte[] Points(string folder) => File.ReadAllBytes(Path.Combine(folder, "points.csv"));

    /// <summary>The rows of a CSV file without quoted cells.</summary>
    public static Dictionary<string, string>[] Rows(params string[] path)
    {
        string[][] lines = [.. File.ReadLines(Path.Combine(path)).Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    public static double Number(this Dictionary<string, string> row, string column) =>
        double.Parse(row[column], CultureInfo.InvariantCulture);
}
