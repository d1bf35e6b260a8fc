using System.Globalization;

namespace Pilm.Networks;

/// <summary>An observation's points in words that say which is which.</summary>
internal static class Route
{
    /// <summary>With {0} for the station, {1} for the target and {2} for the third point.</summary>
    public static string Of(ObservationKind kind) =>
        kind switch
        {
            { PointCount: 1 } => "{0}",
            { PointCount: 2 } => "{0} → {1}",
            { IsAngular: true } => "at {0} from {1} to {2}",
            _ => "of {2} from the line {0} → {1}",
        };

    /// <summary>For a terminal, which may have no arrow.</summary>
    public static string Plain(in Observation observation, IdTable ids)
    {
        string phrase = Of(observation.Kind).Replace(" →", "", StringComparison.Ordinal);
        object[] names = Array.ConvertAll(observation.Points, point => (object)ids[point]);
        return string.Format(CultureInfo.InvariantCulture, phrase, names);
    }
}
