using System.Text.Json.Nodes;
using Pilm.Networks;
using Pilm.Networks.Geodesy;

namespace Pilm.Tests.Geodetic;

/// <summary>What the tool writes for a network on the ellipsoid.</summary>
internal sealed class Solved
{
    public Solved(Scratch scratch, string input, params string[] options)
    {
        Folder = scratch[$"out-{Guid.NewGuid()}"];
        Outcome.Of(["solve", input, "--out", Folder, .. options]).Expect(0);
        Points = Written.Rows(Folder, "points.csv").ToDictionary(row => row["id"]);
        Summary = Written.Summary(Folder);
    }

    public string Folder { get; }

    public Dictionary<string, Dictionary<string, string>> Points { get; }

    public JsonNode Summary { get; }

    public double Cost => (double)Summary["cost"]!;

    public string Warnings => string.Join('\n', Summary["warnings"]!.AsArray().Select(warning => (string)warning!));

    /// <summary>Geocentric, also from a network in a projection.</summary>
    public Coordinates PositionOf(TrueStation station)
    {
        Dictionary<string, string> row = Points[station.Name];
        if (row.ContainsKey("height"))
            return new Coordinates(row.Number("x"), row.Number("y"), row.Number("z"));
        var place = Geographic.OfDegrees(row.Number("latitude"), row.Number("longitude"));
        return Ellipsoid.Grs80.ToGeocentric(place, row.Number("z") + station.Geoid.Height);
    }

    /// <summary>The furthest that a station lies from where it should.</summary>
    public double WorstOf(GeodeticSurvey survey, Func<TrueStation, Coordinates>? expected = null) =>
        survey.Stations.Max(station =>
            GeodeticSurvey.Length(PositionOf(station) - (expected?.Invoke(station) ?? station.Position))
        );
}
