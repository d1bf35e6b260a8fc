using Pilm.Sparse;

namespace Pilm.Networks.Input.Csv;

/// <summary>
/// A sigma without a unit is in doubt if no instrument is that bad. That settles it in weights.csv, and beside degrees,
/// minutes and seconds. Beside decimal angles the distances must speak against it too.
/// </summary>
internal static class PlainSigmas
{
    public const double MaxAngle = 0.05 * Angles.Degree;

    // In metres.
    public const double MaxCentring = 0.1;
    private const double MaxLevelling = 0.1;
    private const double MaxLength = 1;

    // Across a sight against along it. A compass beside a laser stays well below.
    private const double MinImbalance = 300;

    // A cadastre has millions of coarse angles.
    private const int MaxSample = 10_000;

    public static double MaxOf(ObservationKind kind) =>
        kind.IsAngular ? MaxAngle
        : kind == ObservationKind.Dh ? MaxLevelling
        : MaxLength;

    /// <summary>Whether neither a cell nor its heading names a unit. DDD.MMSS is a spelling, and none.</summary>
    public static bool LacksUnit(CsvTable table, int column, Quantity quantity) =>
        table.UnitsOf(column).For(quantity) is null or { IsPacked: true }
        && PlainNumber.TryParse(table[column], out _, out _);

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
            && Robust.Median(across) >= Math.Max(MaxAngle, MinImbalance * Robust.Median(along));
    }
}
