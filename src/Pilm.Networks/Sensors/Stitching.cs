using Pilm.Api;
using Pilm.Continuation;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Kinds;
using Pilm.Sparse;

namespace Pilm.Networks.Sensors;

/// <summary>
/// Lays out connected sensors from overlapping patches, as in Cucuringu, Lipman and Singer, "Sensor network
/// localization by eigenvector synchronization over the Euclidean group". The patches are first turned to agree, and
/// the positions then follow from a linear problem, so that no error is fed back.
/// </summary>
internal sealed class Stitching
{
    // The share of a patch's nodes, at its middle, that need no patch of their own.
    private const int NodesPerCoreNode = 5;

    // Each spreads a mismatch of the turns by one patch.
    private const int Sweeps = 10;

    // Attempt by attempt, against the usual size.
    private static readonly double[] PatchSizes = [1, 1.5, 0.65, 2];

    // The problem is linear, so the first step solves it.
    private static readonly RunSettings OneStep = new() { MaxIterations = 1 };

    private readonly Mesh _mesh;
    private readonly int _threads;
    private readonly List<Patch> _patches = [];
    private readonly Dictionary<int, int> _coreOf = [];

    /// <param name="mesh">The whole network.</param>
    /// <param name="sensors">Some that are connected, and have no other sensor for a neighbour.</param>
    /// <param name="threads">The result does not depend on it.</param>
    /// <param name="attempt">Each takes other patches.</param>
    public Stitching(Mesh mesh, List<int> sensors, int threads, int attempt)
    {
        _mesh = mesh;
        _threads = threads;
        var random = new SeededRandom(attempt);
        foreach (
            int centre in sensors
                .OrderByDescending(node => attempt == 0 ? mesh[node].Length : random.NextDouble())
                .Where(node => !_coreOf.ContainsKey(node))
        )
        {
            var patch = new Patch(mesh, centre, PatchSizes[attempt % PatchSizes.Length]);
            bool isWhole = _patches.Count == 0 && patch.Nodes.Count(node => !mesh.IsAnchor[node]) == sensors.Count;
            foreach (
                int node in patch.Nodes.Take(isWhole ? patch.Nodes.Length : 1 + patch.Nodes.Length / NodesPerCoreNode)
            )
                _coreOf.TryAdd(node, _patches.Count);
            _patches.Add(patch);
        }
        Threads.For(_patches.Count, threads, index => _patches[index].LayOut());
        Nodes = [.. _patches.SelectMany(patch => patch.Nodes).Distinct()];
    }

    /// <summary>The sensors, and the anchors among them.</summary>
    public int[] Nodes { get; }

    /// <summary>Of the <see cref="Nodes"/>, in a frame of their own.</summary>
    public Coordinates[] LayOut() => _patches is [var only] ? only.Positions : PositionsFrom(Turns(Overlaps()));

    // For each patch, those whose cores touch its own.
    private List<Overlap>[] Overlaps()
    {
        IEnumerable<(int, int)> touching =
            from core in _coreOf
            where !_mesh.IsAnchor[core.Key]
            from other in _mesh[core.Key].Take(_patches[core.Value].Nodes.Length)
            where !_mesh.IsAnchor[other.Node] && _coreOf[other.Node] != core.Value
            select (Math.Min(core.Value, _coreOf[other.Node]), Math.Max(core.Value, _coreOf[other.Node]));
        List<Overlap>[] overlaps = [.. _patches.Select(_ => new List<Overlap>())];
        foreach (var (a, b) in touching.Distinct())
        {
            var (turn, weight) = Align(_patches[a], _patches[b]);
            overlaps[a].Add(new Overlap(b, turn.Transposed, weight));
            overlaps[b].Add(new Overlap(a, turn, weight));
        }
        return overlaps;
    }

    // The weight says how much better the turn fits than its mirror image would.
    private (Matrix3 Turn, double Weight) Align(Patch from, Patch to)
    {
        List<Coordinates> own = [];
        List<Coordinates> other = [];
        List<double> weights = [];
        foreach (var (a, node) in from.Nodes.Index())
        {
            if (Array.IndexOf(to.Nodes, node) is not (>= 0 and int b))
                continue;
            own.Add(from.Positions[a]);
            other.Add(to.Positions[b]);
            weights.Add(Math.Min(from.Weights[a], to.Weights[b]));
        }
        if (own.Count < 2)
            return (Space.Identity, 0);
        Matrix3 covariance = Space.Covariance([.. own], [.. other], [.. weights]);
        Matrix3 turn = _mesh.Space.NearestTurn(covariance);
        Coordinates shift = Space.Mean([.. other], [.. weights]) - turn * Space.Mean([.. own], [.. weights]);
        double misfit = weights
            .Select(
                (weight, i) =>
                    weight
                    * (Math.Pow(Space.Distance(turn * own[i] + shift, other[i]), 2) + Math.Pow(_mesh.UsualSigma, 2))
            )
            .Sum();
        return (turn, own.Count * _mesh.Space.WeakestOf(covariance) / misfit);
    }

    // The patch that overlaps most with those before it comes next, and takes the mean of the turns that they ask for.
    private Matrix3[] Turns(List<Overlap>[] overlaps)
    {
        var turns = new Matrix3?[_patches.Count];
        var support = new double[_patches.Count];
        var open = new PriorityQueue<int, (double MinusSupport, int Patch)>();
        for (int seed = 0; seed < turns.Length; seed++)
        {
            open.Enqueue(seed, (0, seed));
            while (open.TryDequeue(out int patch, out _))
            {
                if (turns[patch] is not null)
                    continue;
                turns[patch] = MeanTurn(patch);
                foreach (Overlap overlap in overlaps[patch].Where(overlap => turns[overlap.Patch] is null))
                {
                    support[overlap.Patch] += overlap.Weight;
                    open.Enqueue(overlap.Patch, (-support[overlap.Patch], overlap.Patch));
                }
            }
        }
        for (int visit = 0; visit < Sweeps * turns.Length; visit++)
            turns[visit % turns.Length] = MeanTurn(visit % turns.Length);
        return Array.ConvertAll(turns, turn => turn!.Value);

        Matrix3 MeanTurn(int patch)
        {
            Matrix3 sum = default;
            foreach (Overlap overlap in overlaps[patch])
            {
                if (turns[overlap.Patch] is { } turn)
                    sum = Space.Add(sum, overlap.Weight, turn * overlap.Turn.Transposed);
            }
            return _mesh.Space.NearestTurn(sum);
        }
    }

    // The unknowns are the nodes, and then each patch's origin.
    private Coordinates[] PositionsFrom(Matrix3[] turns)
    {
        Dictionary<int, int> numbers = Nodes.Index().ToDictionary(node => node.Item, node => node.Index);
        int[] ends =
        [
            .. _patches.SelectMany(
                (patch, p) => patch.Nodes.SelectMany(node => (int[])[Nodes.Length + p, numbers[node]])
            ),
        ];
        Coordinates[] vectors =
        [
            .. _patches.SelectMany((patch, p) => patch.Positions.Select(position => turns[p] * position)),
        ];
        double[] weights = [.. _patches.SelectMany(patch => patch.Weights)];
        int count = Nodes.Length + _patches.Count;

        int dimensions = _mesh.Space.Dimensions;
        var values = new double[Nodes.Length * dimensions];
        for (int axis = 0; axis < dimensions; axis++)
        {
            double[] data =
            [
                .. vectors.Zip(weights).SelectMany(term => (double[])[term.First[(Axis)axis], Math.Sqrt(term.Second)]),
            ];
            bool[] isFixed = [true, .. new bool[count - 1]];
            var problem = new Problem(
                Indices.Filled(count, 1),
                isFixed,
                new double[count],
                [new TermBatch(DzKind.OfHeights.Residual, ends, data)]
            );
            double[] solved = Solver.Run(new ProblemJob(problem), OneStep, new LocalHost(_threads)).X;
            for (int node = 0; node < Nodes.Length; node++)
                values[node * dimensions + axis] = solved[node];
        }
        return _mesh.Space.Unpack(values);
    }

    /// <summary>Another patch, and the turn from its frame into that of this one.</summary>
    private readonly record struct Overlap(int Patch, Matrix3 Turn, double Weight);
}
