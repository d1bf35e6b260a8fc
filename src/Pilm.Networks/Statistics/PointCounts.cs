namespace Pilm.Networks.Statistics;

/// <summary>What the preparation has made of the declared points.</summary>
/// <param name="Whole">Those that are adjusted in every part that was observed.</param>
/// <param name="PartlyLeftOut">Those that keep one part, and have lost an observed height or plane position.</param>
/// <param name="LeftOut">Those that take no part.</param>
/// <param name="Fixed">All others.</param>
internal readonly record struct PointCounts(int Whole, int PartlyLeftOut, int LeftOut, int Fixed)
{
    public int Lost => PartlyLeftOut + LeftOut;

    /// <summary>Those that the input asks for.</summary>
    public int New => Whole + Lost;

    public static PointCounts Of(Network network)
    {
        // A point forgets the role of a part that is left out, but the dropped observations still need that part.
        Parts[] needs = ObservationKind.NeedsOfAll(network.Layout);
        var wanted = new Parts[network.Points.Length];
        foreach (ref readonly Observation observation in network.Observations.AsSpan())
        {
            for (int slot = 0; observation.Use == Use.Dropped && slot < observation.PointCount; slot++)
                wanted[observation.PointAt(slot)] |= needs[observation.Kind.Number];
        }

        var (whole, partlyLeftOut, leftOut, held) = (0, 0, 0, 0);
        for (int index = 0; index < wanted.Length; index++)
        {
            Point point = network.Points[index];
            if (!point.IsDeclared)
                continue;
            if (point.IsLeftOut)
                leftOut++;
            else if (!point.PartsInUse.Has(wanted[index]))
                partlyLeftOut++;
            else if (point.IsAdjusted)
                whole++;
            else
                held++;
        }
        return new PointCounts(whole, partlyLeftOut, leftOut, held);
    }
}
