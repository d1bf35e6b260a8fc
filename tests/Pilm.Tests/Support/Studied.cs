using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Pilm.Continuation;
using Pilm.Experiments.Simulation;

namespace Pilm.Tests.Support;

/// <summary>Runs experiments, and reads what they wrote.</summary>
internal static partial class Studied
{
    /// <summary>Four anchors at the corners of a hall, and six sensors within.</summary>
    public const string Hall = """
        id,x,y,fixed
        s1,12,8,
        NW,0,30,yes
        s2,25,14,
        NE,40,30,yes
        s3,31,22,
        SW,0,0,yes
        s4,8,21,
        SE,40,0,yes
        s5,19,25,
        s6,33,6,
        """;

    public static SensorScore[] Scores(
        SensorSite site,
        RangeConditions conditions,
        int trials,
        params SensorMethod[] methods
    )
    {
        var study = new SensorStudy(site, conditions, new LocalHost());
        SensorTrial[] all = [.. Enumerable.Range(1, trials).Select(trial => study.Run(trial, methods))];
        return [.. methods.Select((_, method) => new SensorScore(all, method))];
    }

    public static string[] Command(string design, string folder, params string[] more) =>
        ["experiment", .. design.Split(' '), "--out", folder, .. more];

    public static Outcome Run(string design, string folder, params string[] more) =>
        Outcome.Of(Command(design, folder, more));

    public static void AssertSameTables(string expected, string actual)
    {
        string[] tables = Directory.GetFiles(expected, "*.csv");
        Assert.NotEmpty(tables);
        foreach (string table in tables)
            Assert.Equal(File.ReadAllText(table), File.ReadAllText(Path.Combine(actual, Path.GetFileName(table))));
    }

    /// <summary>Without the scripts at its end.</summary>
    public static string Page(string folder)
    {
        string html = File.ReadAllText(Path.Combine(folder, "experiment.html"));
        return html[..html.IndexOf("<script>", StringComparison.Ordinal)];
    }

    public static string[] Findings(string folder) =>
        [.. Finding().Matches(Page(folder)).Select(match => WebUtility.HtmlDecode(match.Groups[1].Value))];

    public static JsonNode[] Charts(string folder) =>
        [.. ChartData().Matches(Page(folder)).Select(match => JsonNode.Parse(match.Groups[1].Value)!)];

    public static JsonNode SeriesOf(JsonNode chart, string name) =>
        chart["series"]!.AsArray().Single(series => (string?)series!["name"] == name)!;

    [GeneratedRegex("<li>(.*?)</li>")]
    private static partial Regex Finding();

    [GeneratedRegex("class=\"chart\">(.*?)</script>")]
    private static partial Regex ChartData();
}
