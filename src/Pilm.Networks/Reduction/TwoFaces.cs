namespace Pilm.Networks.Reduction;

/// <summary>
/// Reduces the second-face directions of the sets that hold both faces. A direction does not show its face, so that is
/// taken from how the rows were booked, and from the geometry. A job in which neither tells is refused.
/// </summary>
internal sealed class TwoFaces(Network network)
{
    // With more sets out of order, the rest are in order by chance.
    private const double MaxShareOutOfOrder = 0.25;

    // Nobody reads more.
    private const int MaxNamed = 20;

    private Observation[] Observations => network.Observations;

    public void Reduce()
    {
        if (network.SetCount == 0)
            return;
        BookedSet[] sets = new FaceBooking(network).SetsInBothFaces();
        if (sets.Length == 0)
            return;
        Faces[] faces = Decide(sets, out bool isAssumed);

        int[] second = [.. sets.Zip(faces, (set, ofSet) => set.InSecondFace(ofSet)).SelectMany(rows => rows)];
        if (second.Length == 0)
            return;
        foreach (int index in second)
            Observations[index].Value = Angles.Positive(Observations[index].Value - Math.PI);
        network.Warnings.Add(
            $"{network.Where(Observations[second.Min()])}: the set holds readings in both faces. In all, "
                + $"{second.Length} directions of the second face were reduced by half a turn."
                + (isAssumed ? " Where nothing else tells, a target is taken to begin in the first." : "")
        );
    }

    // The largest group of targets whose faces follow from each other. Earlier evidence counts first.
    private static Faces Join(IEnumerable<Faces> evidence)
    {
        List<Faces> groups = [];
        foreach (Faces found in evidence)
        {
            Faces joined = found;
            foreach (Faces earlier in groups.FindAll(found.Overlaps))
            {
                joined = earlier.With(joined);
                groups.Remove(earlier);
            }
            groups.Add(joined);
        }
        return groups.MaxBy(group => group.Count) ?? [];
    }

    private Faces[] Decide(BookedSet[] sets, out bool isAssumed)
    {
        isAssumed = false;
        Faces[] booked = Array.ConvertAll(sets, set => set.Booked);
        if (Array.TrueForAll(sets, set => set.Order == BookingOrder.ByPointing))
            return booked;

        var geometry = new FaceGeometry(network);
        Faces[][] shown = Array.ConvertAll(sets, geometry.FacesOf);
        bool isOrderKept =
            sets.Count(set => set.Order == BookingOrder.None) <= MaxShareOutOfOrder * sets.Length
            && sets.Zip(shown)
                .All(each => each.First.Order == BookingOrder.None || each.Second.All(each.First.Booked.Fits));

        var faces = new Faces[sets.Length];
        List<string> problems = [];
        foreach (var (at, set) in sets.Index())
        {
            faces[at] = Join([.. shown[at], set.Certain]);
            if (set.Targets.Length == 1 || (isOrderKept && set.Order != BookingOrder.None))
            {
                isAssumed |= set.IsAssumed && set.Targets.Length > Math.Max(1, faces[at].Count);
                faces[at] = set.Booked;
            }
            else if (faces[at].Count < set.Targets.Length)
            {
                problems.Add(Doubt(set, faces[at]));
            }
        }
        if (problems.Count == 0)
            return faces;
        throw new InputException([
            .. problems.Take(MaxNamed),
            $"{network.Files[Observations[sets[0].Targets[0].First].File]}: the faces of {problems.Count:N0} "
                + "direction set(s) are in doubt, since the rows are not in the order of a field book. Put each "
                + "direction beside its zenith angle, reduce the second face, or give the targets starting values.",
        ]);
    }

    private string Doubt(BookedSet set, Faces decided)
    {
        IEnumerable<Pointings> open = set.Targets.Where(target => !decided.ContainsKey(target.Point));
        Pointings[] named = [.. decided.Count > 0 ? open : open.Skip(1)];
        return $"{network.Where(Observations[named[0].First])}: nothing tells which directions from "
            + $"{network.QuotedId(set.Station)} are of the second face, so each of these may lie either way: "
            + $"{network.QuotedIds(named.Select(target => target.Point))}.";
    }
}
