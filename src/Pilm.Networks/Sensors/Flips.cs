using Pilm.Continuation;
using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>Other positions for some nodes, from which they may settle in a second place.</summary>
internal sealed record Flip(int[] Nodes, Coordinates[] Positions)
{
    /// <summary>All that hangs together with them off the ground.</summary>
    public List<int> Part { get; init; } = [];
}

/// <summary>Proposes flips for all that lies off the ground: mirror images, and turns at random.</summary>
internal sealed class Flips(Mesh mesh, Coordinates[] positions, Bodies bodies)
{
    // A link that a mirror changes by more takes its far end along.
    private const double MaxStretch = 6;

    // With all else held. A dearer mirror image does not become a rival when the rest gives way.
    private const double MaxMirrorCost = 10 * Bodies.SureCost;

    // Of a loose node's flips: the neighbours that its mirrors go through, and the nodes that they may take along.
    private const int MaxHinges = 8;
    private const int MaxNodesAlong = 40;

    // A part that hangs on a few bars has other places that are no mirror images. It gets this many tries times nodes.
    private const int TurnedNodes = 120;
    private const int MaxTurns = 10;

    private readonly HashSet<(int Count, ulong Sum)> _proposed = [];

    /// <summary>Positions within the noise of a node's links are one place, whose spread its precision gives.</summary>
    public static bool IsSamePlace(Mesh mesh, int node, Coordinates here, Coordinates there) =>
        Space.Distance(here, there) <= Multistart.OutlierSigmas * mesh[node][mesh[node].Length / 2].Sigma;

    /// <summary>Each is made when it is asked for, from the positions as they are then.</summary>
    /// <param name="isStale">Whether a node has been tried since anything near it moved.</param>
    public IEnumerable<Flip> All(Predicate<int> isStale)
    {
        foreach (List<int> part in mesh.PartsAmong(node => !bodies.IsGround(node)))
        {
            int[][] ofBodies = [.. part.GroupBy(bodies.Of).Select(body => body.ToArray())];
            if (part.TrueForAll(isStale))
                continue;
            IEnumerable<int[]> groups = ofBodies.Where(body => !Array.TrueForAll(body, isStale)).SelectMany(GroupsFrom);
            foreach (Flip flip in groups.Prepend([.. part]).Select(group => Mirrored(group, part)).OfType<Flip>())
                yield return flip;
            foreach (Flip flip in Turned(ofBodies, new SeededRandom(part[0])))
                yield return flip;
        }
    }

    // The body alone, and with all that each likely mirror takes along.
    private IEnumerable<int[]> GroupsFrom(int[] body)
    {
        yield return body;
        int limit = body.Length == 1 ? MaxNodesAlong : int.MaxValue;
        foreach (Mirror mirror in body is [int node] ? MirrorsAt(node) : MirrorsAround(body))
        {
            if (TakenAlong(body, mirror, limit) is { } group)
                yield return group;
        }
    }

    private IEnumerable<Mirror> MirrorsAt(int node)
    {
        int[] hinges =
        [
            .. mesh[node].OrderBy(other => !bodies.IsGround(other.Node)).Take(MaxHinges).Select(other => other.Node),
        ];
        double[] ones = [.. Enumerable.Repeat(1.0, mesh.Space.Dimensions)];
        return Subsets(hinges, mesh.Space.Dimensions)
            .Select(through => mesh.Space.MirrorThrough(Indices.Gather(positions, through), ones))
            .Where(mirror => !IsSamePlace(mesh, node, positions[node], mirror.Reflect(positions[node])));
    }

    private static IEnumerable<int[]> Subsets(int[] items, int size) =>
        size == 0
            ?
            [
                [],
            ]
            : items.SelectMany(
                (first, at) => Subsets(items[(at + 1)..], size - 1).Select(rest => (int[])[first, .. rest])
            );

    // Those of its cuts with the ground and with each other body, with and without the loose nodes between them.
    private IEnumerable<Mirror> MirrorsAround(int[] body)
    {
        int own = bodies.Of(body[0]);
        var leaving =
            from node in body
            from other in mesh[node]
            where bodies.Of(other.Node) != own
            select (node, other);
        IEnumerable<Cut> toEach = leaving
            .GroupBy(link => bodies.IsGround(link.other.Node) ? -1 : bodies.Of(link.other.Node))
            .Where(links => links.Key < 0 || links.DistinctBy(link => link.other.Node).Count() > 1)
            .Select(links => new Cut(mesh, positions, [.. links]));
        return toEach
            .Append(new Cut(mesh, positions, [.. leaving]))
            .Where(cut => cut.Count > 0)
            .Select(cut => cut.BestMirror().Mirror);
    }

    // Null if that is too much, or if a loose node's mirror would tear the ground.
    private int[]? TakenAlong(int[] body, Mirror mirror, int limit)
    {
        List<int> group = [.. body];
        HashSet<int> taken = [.. body];
        for (int at = 0; at < group.Count; at++)
        {
            foreach (Neighbour other in mesh[group[at]])
            {
                double stretch = Cut.Stretch(mirror, positions[group[at]], positions[other.Node], other.Sigma);
                if (stretch <= MaxStretch || taken.Contains(other.Node))
                    continue;
                if (!bodies.IsGround(other.Node))
                {
                    taken.Add(other.Node);
                    group.Add(other.Node);
                }
                else if (body.Length == 1 && stretch * stretch / 2 > MaxMirrorCost)
                {
                    return null;
                }
            }
            if (group.Count > limit)
                return null;
        }
        return [.. group];
    }

    private Flip? Mirrored(int[] group, List<int> part)
    {
        ulong sum = group.Aggregate(0UL, (total, node) => total + (ulong)new SeededRandom(node).Next(int.MaxValue));
        if (!_proposed.Add((group.Length, sum)))
            return null;
        HashSet<int> inside = [.. group];
        var cut = Cut.Around(mesh, positions, group, node => !inside.Contains(node));
        if (cut.Count == 0)
            return null;
        var (mirror, cost) = cut.BestMirror();
        Coordinates[] mirrored = Array.ConvertAll(group, node => mirror.Reflect(positions[node]));
        bool moves = group.Where((node, at) => !IsSamePlace(mesh, node, positions[node], mirrored[at])).Any();
        return moves && cost <= MaxMirrorCost + Misfit(group) ? new Flip(group, mirrored) { Part = part } : null;
    }

    // What a flip could gain.
    private double Misfit(int[] group) => group.Sum(node => Mesh.Cost(positions[node], mesh[node], positions));

    private IEnumerable<Flip> Turned(int[][] ofBodies, SeededRandom random)
    {
        int[] nodes = [.. ofBodies.SelectMany(body => body)];
        int tries = Math.Min(MaxTurns, TurnedNodes / nodes.Length);
        for (int attempt = 0; attempt < tries; attempt++)
        {
            List<Coordinates> turned = [];
            foreach (int[] body in ofBodies)
            {
                Coordinates pivot = positions[body[random.Next(body.Length)]];
                Coordinates moved = pivot + mesh[body[0]][^1].Length * mesh.Space.Gaussian(random);
                var turn = mesh.Space.RandomTurn(random);
                turned.AddRange(body.Select(node => moved + turn * (positions[node] - pivot)));
            }
            yield return new Flip(nodes, [.. turned]);
        }
    }
}
