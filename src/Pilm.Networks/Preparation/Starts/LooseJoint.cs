using System.Numerics;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>
/// Fits a piece onto the known points when it holds fewer than two of them: by sights to far points, by lengths, or by
/// an azimuth. For any one rotation each of those is a locus of the piece's shift, so the rotations are scanned.
/// </summary>
internal sealed class LooseJoint
{
    // A shift and a rotation.
    private const int DegreesOfFreedom = 3;

    // Enough to outvote a wrong one.
    private const int MaxLinks = 8;

    private const int RotationsScanned = 360;
    private const int ValleysRefined = 6;

    // Each halves the interval, which ends far below any instrument's precision.
    private const int Refinements = 24;

    private readonly Tie? _tie;
    private readonly Complex? _rotation;

    // Each gives the locus of the shift under a rotation.
    private readonly List<Func<Complex, Locus>> _links = [];

    public LooseJoint(LocalSystem piece, LocalSystem known, Sights sights)
    {
        _rotation = RotationByAzimuth(piece, sights);
        foreach (var (point, own) in piece.Positions)
        {
            if (known[point] is Complex position)
                _tie = new Tie(own, position);
        }

        // Loci about the common point hold under any rotation, and tell nothing.
        foreach (var (point, own) in piece.Positions.Where(entry => !known.Holds(entry.Key)))
        {
            foreach (Locus locus in known.Loci.Of(point).Where(locus => locus.Origin != _tie?.Known))
                _links.Add(rotation => locus.Moved(new Similarity(1, -rotation * own)));
        }
        IEnumerable<int> neighbours = piece.Positions.Keys.SelectMany(point => sights.Neighbours[point]).Distinct();
        foreach (int point in neighbours.Where(point => known.Holds(point) && !piece.Holds(point)))
        {
            foreach (Locus ray in piece.Loci.Rays(point))
                _links.Add(rotation => ray.Moved(new Similarity(-rotation, known[point]!.Value)));
        }
    }

    /// <summary>The best transformation, and then any other that fits about as well.</summary>
    public Similarity[] Solve()
    {
        int conditions = _links.Count + (_tie is null ? 0 : 2) + (_rotation is null ? 0 : 1);
        if (conditions < DegreesOfFreedom)
            return [];
        Pose[] poses = _rotation is Complex rotation ? [.. PosesAt(rotation.Phase)] : [.. Valleys().Select(Refined)];
        Pose[] ranked = [.. poses.OrderBy(pose => pose.Dissent)];

        // More of the links than it takes must agree, unless there are no more.
        double spare = conditions - DegreesOfFreedom;
        if (ranked is not [var best, ..] || best.Dissent > Math.Max(0, spare - 1) + Intersection.Contradiction)
            return [];
        return
        [
            .. ranked.TakeWhile(pose => Intersection.FitsAsWell(pose.Dissent, best.Dissent)).Select(pose => pose.Onto),
        ];
    }

    /// <summary>The piece on its common point, or where it is, turned by any azimuth that it holds.</summary>
    public Similarity Anywhere()
    {
        Complex rotation = _rotation ?? 1;
        return new Similarity(rotation, _tie is Tie tie ? tie.Known - rotation * tie.Own : 0);
    }

    private static Complex? RotationByAzimuth(LocalSystem piece, Sights sights)
    {
        List<double> turns = [];
        IEnumerable<DirectionSet> sets = piece.Positions.Keys.SelectMany(point => sights.SetsAt[point]);
        foreach (DirectionSet set in sets.Where(set => set.IsOriented))
        {
            foreach (var (target, bearing) in set.Directions.Where(sight => piece.Holds(sight.Key)))
                turns.Add(bearing - (piece.Positions[target] - piece.Positions[set.Station]).Phase);
        }
        return turns.Count == 0 ? null : Complex.FromPolarCoordinates(1, Angles.Median([.. turns]));
    }

    private IEnumerable<Pose> PosesAt(double angle)
    {
        var rotation = Complex.FromPolarCoordinates(1, angle);
        List<Locus> loci = [.. _links.Take(MaxLinks).Select(link => link(rotation))];
        if (_tie is not Tie tie)
            return Intersection.Of(loci, []).Select(at => new Pose(new Similarity(rotation, at.Position), at.Dissent));
        Complex shift = tie.Known - rotation * tie.Own;
        return [new Pose(new Similarity(rotation, shift), Intersection.DissentAt(shift, loci))];
    }

    private Pose BestAt(double angle) => PosesAt(angle).FirstOrDefault(new Pose(default, double.PositiveInfinity));

    private IEnumerable<Pose> Valleys()
    {
        Pose[] scan = [.. Enumerable.Range(0, RotationsScanned).Select(k => BestAt(Math.Tau * k / RotationsScanned))];
        return scan.Where(
                (pose, k) => pose.Dissent < DissentAt(k + RotationsScanned - 1) && pose.Dissent <= DissentAt(k + 1)
            )
            .OrderBy(pose => pose.Dissent)
            .Take(ValleysRefined);

        double DissentAt(int k) => scan[k % RotationsScanned].Dissent;
    }

    private Pose Refined(Pose pose)
    {
        double step = Math.Tau / RotationsScanned;
        for (int round = 0; round < Refinements; round++)
        {
            step /= 2;
            double angle = pose.Onto.Factor.Phase;
            Pose[] choices = [pose, BestAt(angle - step), BestAt(angle + step)];
            pose = choices.MinBy(choice => choice.Dissent);
        }
        return pose;
    }

    private readonly record struct Pose(Similarity Onto, double Dissent);
}
