using Pilm.Sparse;

namespace Pilm.Networks.Input.Csv;

/// <summary>Tells plain sigmas in seconds from those in degrees, where the values are decimal.</summary>
internal static class CoarseSigmas
{
    /// <summary>No theodolite is this bad in degrees, and none is better in seconds or milligon.</summary>
    public const double MinSigma = 0.1 * Angles.Degree;

    // Across a sight against along it. A compass beside a laser stays well below.
    private const double MinImbalance = 300;

    // A cadastre has millions of coarse angles.
    private const int MaxSample = 10_000;

    /// <summary>Azimuths and slopes may come from a compass and a clinometer.</summary>
    public static bool IsOfTheodolite(ObservationKind kind) =>
        kind == ObservationKind.Direction || kind == ObservationKind.Angle;

    /// <summary>Whether the usual angle would be worthless beside the usual distance.</summary>
    public static bool AreAbsurd(ReadOnlySpan<Observation> observations)
    {
        List<double> across = [];
        List<double> along = [];
        var random = new SeededRandom(seed: 1);
        for (int draw = 0; draw < Math.Min(observations.Length, MaxSample); draw++)
        {
            int index = observations.Length > MaxSample ? random.Next(observations.Length) : draw;
            ref readonly Observation observation = ref observations[index];
            if (IsOfTheodolite(observation.Kind))
                across.Add(observation.Sigma);
            else if (observation.Kind.IsDistance && observation.Value > 0)
                along.Add(observation.Sigma / observation.Value);
        }
        return across.Count > 0
            && along.Count > 0
            && Robust.Median(across) >= Math.Max(MinSigma, MinImbalance * Robust.Median(along));
    }
}
