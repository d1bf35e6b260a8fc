using System.Text.Json;
using Pilm.Networks;

namespace Pilm.Tests.Networks.Api;

/// <summary>Short ways to a network through the public API.</summary>
internal static class Surveys
{
    public static string Highlands => Path.Combine(Places.Root, "samples", "highlands");

    public static NetworkOptions HighlandsGeoid => new() { Geoid = Path.Combine(Highlands, "highlands.geo") };

    /// <summary>The mark A is fixed at 100 m, and B is levelled from it with a sigma of 2 mm.</summary>
    public static SurveyNetworkBuilder Levelling(params double[] rises)
    {
        var builder = new SurveyNetworkBuilder(CoordinateLayout.Z);
        builder.AddPoint(new SurveyPoint("A") { Z = 100, Fixed = PointParts.All });
        builder.AddPoint(new SurveyPoint("B"));
        foreach (double rise in rises)
            builder.Observe(ObservationType.Dh, "A", "B", rise, 0.002);
        return builder;
    }

    public static void Observe(
        this SurveyNetworkBuilder builder,
        ObservationType type,
        string from,
        string? to,
        double value,
        double sigma
    ) => builder.AddObservation(new SurveyObservation(type, from, to, value, sigma));

    public static void Fix(this SurveyNetworkBuilder builder, string id, double x, double y) =>
        builder.AddPoint(
            new SurveyPoint(id)
            {
                X = x,
                Y = y,
                Fixed = PointParts.All,
            }
        );

    /// <summary>Every public figure to the last bit, without what names a place in the input.</summary>
    public static string Figures(this AdjustedNetwork result)
    {
        var figures = JsonSerializer.SerializeToNode(result)!.AsObject();
        figures.Remove(nameof(AdjustedNetwork.Warnings));
        foreach (var observation in figures[nameof(AdjustedNetwork.Observations)]!.AsArray())
        {
            observation!.AsObject().Remove(nameof(AdjustedObservation.File));
            observation.AsObject().Remove(nameof(AdjustedObservation.Line));
        }
        return figures.ToJsonString();
    }

    public static void AssertNear(double expected, double? actual, double tolerance = 1e-8) =>
        Assert.Equal(expected, Assert.NotNull(actual), tolerance);
}
