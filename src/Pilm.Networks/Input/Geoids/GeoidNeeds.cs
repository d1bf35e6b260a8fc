namespace Pilm.Networks.Input.Geoids;

/// <summary>Finds where a network's result depends on geoid values that it does not have.</summary>
internal sealed class GeoidNeeds(Network network, OptionWording wording)
{
    private static readonly ObservationKind[] OnGeoid =
    [
        ObservationKind.Dh,
        ObservationKind.Dz,
        ObservationKind.Z,
        ObservationKind.OrthometricHeight,
        ObservationKind.SeaLevelArc,
    ];
    private static readonly ObservationKind[] FromPlumbLine =
    [
        ObservationKind.Angle,
        ObservationKind.Direction,
        ObservationKind.Zenith,
        ObservationKind.VerticalAngle,
        ObservationKind.AstronomicAzimuth,
        ObservationKind.AstronomicLatitude,
        ObservationKind.AstronomicLongitude,
    ];
    private static readonly ObservationKind[] GivingEllipsoidalHeight =
    [
        ObservationKind.Baseline[0],
        ObservationKind.Position[0],
        ObservationKind.EllipsoidalHeight,
        ObservationKind.Zenith,
        ObservationKind.VerticalAngle,
    ];

    /// <summary>Whether a point's given height counts from the ellipsoid.</summary>
    public Predicate<int> IsEllipsoidal { get; init; } = _ => network.Rules.HasEllipsoidalHeights;

    /// <summary>The observations that are components of positions written with an orthometric height.</summary>
    public IReadOnlySet<int> OrthometricPositions { get; init; } = new HashSet<int>();

    /// <summary>
    /// For a network without a geoid. Heights of one sort serve as they are, but the two sorts lie up to 100 m apart.
    /// </summary>
    public void CheckWithoutGeoid()
    {
        string? orthometric = null;
        string? ellipsoidal = null;
        bool hasLevelling = false;
        bool hasBaselines = false;
        for (int k = 0; k < network.Observations.Length; k++)
        {
            ref Observation observation = ref network.Observations[k];
            ObservationKind kind = observation.Kind;
            if (!observation.IsInUse)
                continue;
            hasLevelling |= kind == ObservationKind.Dh;
            hasBaselines |= kind == ObservationKind.Baseline[0];
            if (
                kind == ObservationKind.OrthometricHeight
                || kind == ObservationKind.Z
                || OrthometricPositions.Contains(k)
            )
                orthometric ??= network.Where(observation);
            else if (kind == ObservationKind.EllipsoidalHeight || kind == ObservationKind.Position[0])
                ellipsoidal ??= network.Where(observation);
            for (int slot = 0; slot < kind.PointCount; slot++)
            {
                int point = observation.PointAt(slot);
                if (network.Points[point].Height != Role.Fixed || !kind.Needs(network.Layout).Has(Parts.Height))
                    continue;
                if (IsEllipsoidal(point))
                    ellipsoidal ??= network.WhereIs(point);
                else
                    orthometric ??= network.WhereIs(point);
            }
        }
        if (orthometric is not null && ellipsoidal is not null)
            throw new InputException(
                $"{orthometric}: this height counts from the geoid, and that at {ellipsoidal} from the ellipsoid. Only "
                    + $"a geoid relates the two: name one with {wording.Geoid}."
            );
        if ((orthometric is not null || hasLevelling) && hasBaselines)
            network.Warnings.Add(
                "Heights above the geoid and GNSS baselines are adjusted together as if the geoid were the ellipsoid. "
                    + $"To tell them apart, name a geoid with {wording.Geoid}."
            );
    }

    /// <summary>For a network with a geoid. Refuses a gap in it that matters, and warns of any other.</summary>
    public void CheckGaps(Geoid geoid)
    {
        int[] gaps = [.. Enumerable.Range(0, network.Points.Length).Where(p => !network.Reference!.HasGeoidAt(p))];
        if (gaps.Length == 0)
            return;
        Uses[] uses = FindUses();
        int[] used = Array.FindAll(gaps, point => uses[point] != Uses.None);
        int[] harmful = Array.FindAll(used, point => Matters(point, uses[point]));
        if (harmful.Length > 0)
            throw new InputException(
                $"{network.WhereIs(harmful[0])}: {geoid.Describe(network.Ids, harmful)} Their heights or angles depend "
                    + "on the geoid. Use one that covers them, or check their coordinates."
            );
        if (used.Length > 0)
            network.Warnings.Add(
                $"{geoid.Describe(network.Ids, used)} The adjustment does not need it there, but they get no "
                    + "orthometric height."
            );
    }

    // In a projection every height is orthometric. A start that nothing corrects would keep the whole error.
    private bool Matters(int point, Uses uses) =>
        !network.IsGeographic
        || uses.HasFlag(Uses.Geoid)
        || (
            !IsEllipsoidal(point)
            && (network.Points[point].Height == Role.Fixed || !uses.HasFlag(Uses.EllipsoidalHeight))
        );

    private Uses[] FindUses()
    {
        var uses = new Uses[network.Points.Length];
        foreach (var (index, observation) in network.Observations.Index().Where(entry => entry.Item.IsInUse))
        {
            ObservationKind kind = observation.Kind;
            Uses ofAll = Uses.Any;
            if (OnGeoid.Contains(kind) || OrthometricPositions.Contains(index))
                ofAll |= Uses.Geoid;
            if (GivingEllipsoidalHeight.Contains(kind))
                ofAll |= Uses.EllipsoidalHeight;
            for (int slot = 0; slot < kind.PointCount; slot++)
                uses[observation.PointAt(slot)] |= ofAll;
            if (FromPlumbLine.Contains(kind))
                uses[observation.From] |= Uses.Geoid;
        }
        return uses;
    }

    /// <summary>What the observations of a point do with it.</summary>
    [Flags]
    private enum Uses : byte
    {
        None = 0,
        Any = 1,
        Geoid = 2,
        EllipsoidalHeight = 4,
    }
}
