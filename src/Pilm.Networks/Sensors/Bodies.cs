using System.Runtime.InteropServices;
using Pilm.Continuation;
using Pilm.Networks.Geodesy;
using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>
/// Gathers placed nodes into bodies that no mirror can fold, by trilateration with a wide margin, after Moore, Leonard,
/// Rus and Teller, "Robust distributed network localization with noisy range measurements". The body of the anchors is
/// the ground. Only what lies off it can have a second place.
/// </summary>
internal sealed class Bodies
{
    /// <summary>A mirror image that costs this much with all else held is no rival when the rest gives way.</summary>
    public const double SureCost = 40;

    // More neighbours add nothing to the proof.
    private const int MaxSupports = 24;

    // In its weakest direction, against one link's. A node that gives more easily would prove too much for the next.
    private const double MinStiffness = 0.15;

    private const int Steps = 4;
    private const int Loose = -1;

    private readonly Mesh _mesh;
    private readonly Coordinates[] _positions;
    private readonly int[] _label;
    private readonly DisjointSets _joined;
    private readonly List<Neighbour> _supports = [];
    private readonly int _ground;

    public Bodies(Mesh mesh, Coordinates[] positions)
    {
        _mesh = mesh;
        _positions = positions;
        _label = Indices.Filled(mesh.Count, Loose);
        _joined = new DisjointSets(mesh.Count);
        int[] anchors = [.. Enumerable.Range(0, mesh.Count).Where(node => mesh.IsAnchor[node])];
        Found(anchors);
        int[] busiest = [.. Enumerable.Range(0, mesh.Count).OrderByDescending(node => mesh[node].Length)];
        foreach (int seed in busiest.Where(node => _label[node] == Loose))
            TrySeed(seed);
        while (JoinBodies())
        {
            foreach (int node in Enumerable.Range(0, mesh.Count).Where(node => _label[node] == Loose))
                Grow([node]);
        }

        // With too few anchors the whole may turn or mirror, which is the choice of a datum.
        IsFree = anchors.Length < Dimensions;
        IEnumerable<int> inBodies = busiest.Where(node => _label[node] != Loose && !mesh.IsAnchor[node]);
        if (IsFree && !inBodies.Any())
            Found([busiest[0], .. mesh[busiest[0]].Take(Dimensions).Select(other => other.Node)]);
        _ground = IsFree ? inBodies.CountBy(Of).MaxBy(body => body.Value).Key : Of(anchors[0]);
    }

    /// <summary>Whether the ground is the largest body, for lack of anchors.</summary>
    public bool IsFree { get; }

    private int Dimensions => _mesh.Space.Dimensions;

    /// <summary>One of the nodes of a node's body. A loose node is a body of its own.</summary>
    public int Of(int node) => _label[node] == Loose ? node : _joined.Find(_label[node]);

    public bool IsGround(int node) => _mesh.IsAnchor[node] || Of(node) == _ground;

    // A link that misses by more shows a fold or a blunder, and holds nothing.
    private bool Fits(int node, in Neighbour other) =>
        Math.Abs(Space.Distance(_positions[node], _positions[other.Node]) - other.Length)
        <= Multistart.OutlierSigmas * other.Sigma;

    private List<int> Found(int[] nodes)
    {
        foreach (int node in nodes)
            _label[node] = nodes[0];
        return [.. nodes, .. Grow(nodes.SelectMany(node => _mesh[node]).Select(other => other.Node))];
    }

    // Nodes that all hear each other, each as far from those before it as can be. They must prove a few more.
    private void TrySeed(int seed)
    {
        List<int> simplex = [seed];
        Neighbour[] others =
        [
            .. _mesh[seed].Where(other => _label[other.Node] == Loose && Fits(seed, other)).Take(MaxSupports),
        ];
        while (simplex.Count <= Dimensions)
        {
            if (others.Length == 0)
                return;
            int next = others[(others.Length - 1) * 2 / 3].Node;
            simplex.Add(next);
            others = Array.FindAll(others, other => _mesh[next].Take(MaxSupports).Any(link => link.Node == other.Node));
        }
        List<int> body = Found([.. simplex]);
        if (body.Count(node => _label[node] == seed) >= 2 * simplex.Count)
            return;
        foreach (int node in body.Where(node => _label[node] == seed))
            _label[node] = Loose;
    }

    // Returns the nodes that have joined a body.
    private List<int> Grow(IEnumerable<int> candidates)
    {
        List<int> added = [];
        var open = new Queue<int>(candidates);
        while (open.TryDequeue(out int node))
        {
            if (_label[node] != Loose || BodyThatHolds(node) is not int body)
                continue;
            _label[node] = body;
            added.Add(node);
            foreach (Neighbour other in _mesh[node].Where(other => _label[other.Node] == Loose))
                open.Enqueue(other.Node);
        }
        return added;
    }

    // It tries the body that most of the node's neighbours are in.
    private int? BodyThatHolds(int node)
    {
        _supports.Clear();
        foreach (Neighbour other in _mesh[node])
        {
            if (_label[other.Node] != Loose && _supports.Count < MaxSupports && Fits(node, other))
                _supports.Add(other);
        }
        if (_supports.Count <= Dimensions || 2 * _mesh[node].Count(other => Fits(node, other)) < _mesh[node].Length)
            return null;
        int body = _supports.CountBy(other => Of(other.Node)).MaxBy(count => count.Value).Key;
        _supports.RemoveAll(other => Of(other.Node) != body);
        return _supports.Count > Dimensions && HasOnePlace(node, CollectionsMarshal.AsSpan(_supports)) ? body : null;
    }

    private bool HasOnePlace(int node, ReadOnlySpan<Neighbour> supports)
    {
        Coordinates here = _positions[node];
        Matrix3 stiffness = default;
        foreach (Neighbour other in supports)
        {
            Coordinates line = _positions[other.Node] - here;
            stiffness = Space.Add(stiffness, 1 / (line.Dot(line) + other.Sigma * other.Sigma), Space.Outer(line, line));
        }
        if (_mesh.Space.WeakestOf(stiffness) < MinStiffness)
            return false;

        Coordinates there = _mesh.MirrorOf(supports, _positions).Reflect(here);
        for (int step = 0; step < Steps; step++)
            there = _mesh.Step(there, supports, _positions);
        double cost = Mesh.Cost(here, supports, _positions);
        return Mesh.Cost(there, supports, _positions) - cost > SureCost || Flips.IsSamePlace(_mesh, node, here, there);
    }

    private bool JoinBodies()
    {
        Dictionary<(int, int), List<(int, Neighbour)>> cuts = [];
        foreach (int node in Enumerable.Range(0, _mesh.Count).Where(node => _label[node] != Loose))
        {
            foreach (Neighbour other in _mesh[node])
            {
                if (_label[other.Node] != Loose && Of(node) < Of(other.Node) && Fits(node, other))
                    (CollectionsMarshal.GetValueRefOrAddDefault(cuts, (Of(node), Of(other.Node)), out _) ??= []).Add(
                        (node, other)
                    );
            }
        }

        // As many bars as two bodies have ways to move leave them several positions, and one more may come near that.
        int minLinks = Dimensions * (Dimensions + 1) / 2 + 2;
        bool hasJoined = false;
        foreach (var ((a, b), links) in cuts)
        {
            var cut = new Cut(_mesh, _positions, links);
            if (_joined.Find(a) == _joined.Find(b) || cut.Count < minLinks || cut.EndCount <= Dimensions)
                continue;
            if (cut.BestMirror().Cost < 2 * SureCost)
                continue;
            _joined.Join(a, b);
            hasJoined = true;
        }
        return hasJoined;
    }
}
