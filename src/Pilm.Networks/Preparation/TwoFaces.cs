namespace Pilm.Networks.Preparation;

/// <summary>Reduces the second-face directions of a set that holds readings in both faces.</summary>
internal sealed class TwoFaces(Network network)
{
    // Two faces differ by half a turn, and by twice the collimation error, which is never as large as this.
    private const double MaxCollimation = 0.2 * Angles.Degree;
    private const double NoiseSigmas = 6;

    // One pointing takes a few lines: its direction, its zenith angle and its distance.
    private const int LinesOfPointing = 3;

    // Rough starts tell a sight from its opposite, and no more.
    private const double MaxGapToOpposite = 20 * Angles.Degree;

    // The sets in which a target's face had to be taken from the order of its readings.
    private readonly List<int[]> _setsInDoubt = [];

    private enum Face
    {
        First,
        Second,
    }

    private Observation[] Observations => network.Observations;

    private ILookup<(int From, int To), Observation> Zeniths =>
        field ??= Observations
            .Where(o => o.Kind == ObservationKind.Zenith)
            .ToLookup(zenith => (zenith.From, zenith.To));

    public void Reduce()
    {
        if (network.SetCount == 0)
            return;
        List<int> reduced = [];
        IEnumerable<int> readings = Enumerable.Range(0, Observations.Length).Where(i => Observations[i].Kind.HasSet);
        foreach (IGrouping<int, int> set in readings.GroupBy(index => Observations[index].Set))
        {
            int[][] byTarget = [.. set.GroupBy(index => Observations[index].To).Select(target => target.ToArray())];
            if (!HoldsBothFaces(byTarget))
                continue;
            reduced.AddRange(byTarget.SelectMany(InSecondFace));
            if (Array.Exists(byTarget, target => FaceOf(target[0]) is null))
                _setsInDoubt.Add([.. set]);
        }
        if (reduced.Count == 0)
            return;

        reduced.ForEach(Turn);
        string doubt =
            _setsInDoubt.Count == 0 ? "" : " Without a zenith angle, a target is taken to begin in the first.";
        network.Warnings.Add(
            $"{network.Where(Observations[reduced.Min()])}: the set holds readings in both faces. In all, "
                + $"{reduced.Count} directions of the second face were reduced by half a turn.{doubt}"
        );
    }

    /// <summary>
    /// Once all points have starts, turns the targets that they show to have begun in the second face.
    /// </summary>
    public void Correct()
    {
        foreach (int[] set in _setsInDoubt.Select(set => Array.FindAll(set, index => Observations[index].IsInUse)))
        {
            if (set.Length == 0)
                continue;
            double usual = network.OrientationOf(set.Select(index => Observations[index]));
            foreach (int index in set)
            {
                if (
                    Math.Abs(Angles.Wrap(network.OrientationOf([Observations[index]]) - usual - Math.PI))
                    < MaxGapToOpposite
                )
                    Turn(index);
            }
        }
    }

    private void Turn(int index) => Observations[index].Value = Angles.Positive(Observations[index].Value - Math.PI);

    // A target read in both faces shows whether the directions are reduced already. Else the zenith angles decide.
    private bool HoldsBothFaces(int[][] byTarget)
    {
        if (Array.Exists(byTarget, target => Opposite(target).Length > 0))
            return true;
        Face?[][] faces = Array.ConvertAll(byTarget, target => target.Select(FaceOf).Distinct().ToArray());
        return Array.TrueForAll(faces, ofTarget => ofTarget is [not null])
            && faces.DistinctBy(ofTarget => ofTarget[0]).Count() > 1;
    }

    // The readings of one target that lie half a turn from its first.
    private int[] Opposite(int[] target)
    {
        Observation first = Observations[target[0]];
        return Array.FindAll(target, index =>
            Math.Abs(Angles.Wrap(Observations[index].Value - first.Value - Math.PI))
            <= MaxCollimation + NoiseSigmas * Observations[index].Sigma
        );
    }

    private IEnumerable<int> InSecondFace(int[] target) =>
        FaceOf(target[0]) == Face.Second ? target.Except(Opposite(target)) : Opposite(target);

    // By the zenith angle of the same pointing, if it has one.
    private Face? FaceOf(int index)
    {
        Observation reading = Observations[index];
        return Zeniths[(reading.From, reading.To)]
            .Where(zenith => Math.Abs(zenith.Line - reading.Line) <= LinesOfPointing)
            .OrderBy(zenith => Math.Abs(zenith.Line - reading.Line))
            .Select(zenith => (Face?)(zenith.Value > Math.PI ? Face.Second : Face.First))
            .FirstOrDefault();
    }
}
