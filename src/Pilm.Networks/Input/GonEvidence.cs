namespace Pilm.Networks.Input;

/// <summary>Finds gon that were read as degrees where no value is over 360.</summary>
internal static class GonEvidence
{
    // In the file's own unit. Far more than a reading's error, and far less than the gap to degrees.
    private const double Tolerance = 0.5;

    // In the same unit. Most sights of a survey are so nearly level.
    private const double NearlyLevel = 3;
    private const int MinLevelSights = 3;

    private const double HalfTurnInDegrees = 180;
    private const double HalfTurnInGon = 200;

    // So many angles in gon hardly all stay under 360.
    private const int MaxAngles = 10_000;

    /// <summary>The first angle that speaks for gon and how, or null.</summary>
    public static (int Line, string Cause)? In(ReadOnlySpan<Observation> observations)
    {
        List<Observation> angles = [];
        for (int index = 0; index < observations.Length && angles.Count < MaxAngles; index++)
        {
            if (observations[index].Kind is { IsAngular: true, PointCount: 2 })
                angles.Add(observations[index]);
        }
        return OfPairs(angles) ?? OfLevelSights(angles.FindAll(angle => angle.Kind == ObservationKind.Zenith));
    }

    // One pair may be a blunder, so they must outnumber the others, not counting mere repeats.
    private static (int, string)? OfPairs(List<Observation> angles)
    {
        Dictionary<(byte Kind, int Set, int Low, int High), Observation> firstAlong = [];
        Observation? firstInGon = null;
        int lead = 0;
        foreach (Observation angle in angles)
        {
            var sight = (angle.Kind.Number, angle.Set, angle.Ends.Low, angle.Ends.High);
            if (firstAlong.TryAdd(sight, angle))
                continue;
            Observation first = firstAlong[sight];
            double halfTurn = HalfTurnOf(first, angle);
            bool isRepeat =
                first.From == angle.From && Math.Abs(first.Value - angle.Value) <= Tolerance * Angles.Degree;
            if (isRepeat)
                continue;
            bool fitsGon = Math.Abs(halfTurn - HalfTurnInGon) <= Tolerance;
            lead += fitsGon ? 1 : -1;
            if (fitsGon)
                firstInGon ??= first;
        }
        return lead > 0
            ? (firstInGon!.Value.Line, "this angle fits its other face, or the sight back, as gon do")
            : null;
    }

    // What two readings along one line make of half a turn, if they are in two faces or from both ends.
    private static double HalfTurnOf(in Observation first, in Observation second)
    {
        if (first.Kind != ObservationKind.Zenith)
            return Math.Abs(first.Value - second.Value) / Angles.Degree;
        double sum = (first.Value + second.Value) / Angles.Degree;
        return first.From == second.From ? sum / 2 : sum;
    }

    private static (int, string)? OfLevelSights(List<Observation> zeniths)
    {
        List<Observation> inGon = zeniths.FindAll(zenith => IsLevel(zenith, HalfTurnInGon));
        bool areMost = 4 * inGon.Count > 3 * zeniths.Count;
        bool areSeveral = areMost && inGon.DistinctBy(zenith => zenith.Ends).Count() >= MinLevelSights;
        if (!areSeveral || zeniths.Exists(zenith => IsLevel(zenith, HalfTurnInDegrees)))
            return null;
        return (inGon[0].Line, "this zenith angle and most others lie near 100, as level sights do in gon");
    }

    private static bool IsLevel(in Observation zenith, double halfTurn) =>
        Math.Abs(zenith.Value / Angles.Degree % halfTurn - halfTurn / 2) <= NearlyLevel;
}
