namespace Pilm.Networks.Input;

/// <summary>Finds gon that were read as degrees where no value is over 360.</summary>
internal static class GonPairs
{
    // In the file's own unit. Far more than a reading's error, and far less than the gap to degrees.
    private const double Tolerance = 0.5;

    private const double HalfTurnInGon = 200;

    /// <summary>
    /// The first zenith angle that adds up to 200 with the one back along its sight, or to 400 with its other face.
    /// </summary>
    public static Observation? FirstIn(ReadOnlySpan<Observation> observations)
    {
        Dictionary<(int, int), Observation> firstAlong = [];
        foreach (ref readonly Observation zenith in observations)
        {
            if (zenith.Kind != ObservationKind.Zenith || firstAlong.TryAdd(zenith.Ends, zenith))
                continue;
            Observation first = firstAlong[zenith.Ends];
            double sum = (first.Value + zenith.Value) / Angles.Degree;
            double inGon = first.From == zenith.From ? 2 * HalfTurnInGon : HalfTurnInGon;
            if (Math.Abs(sum - inGon) <= Tolerance)
                return first;
        }
        return null;
    }
}
