using Pilm.Continuation;
using Pilm.Jobs;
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

    private const int StepsAgainstDrift = 2;

    // That of a rotation by 60°. Patches that disagree by more, or as mirror images, hardly count.
    private const double MinTrace = 2;
    private const double SlightWeight = 1e-3;

    // The problem is linear, so the first step solves it.
    private static readonly RunSettings OneStep = new() { MaxIterations = 1 };

    private readonly Mesh _mesh;
    private readonly LocalHost _host;
    private readonly List<Patch> _patches = [];
    private readonly Dictionary<int, int> _coreOf = [];

    /// <param name="mesh">The whole network.</param>
    /// <param name="sensors">Some that are connected, and have no other sensor for a neighbour.</param>
    /// <param name="fit">Lends its threads, on which the result does not depend, and its budget.</param>
    /// <param name="attempt">Each takes other patches.</param>
    public Stitching(Mesh mesh, List<int> sensors, RangeFit fit, int attempt)
    {
        _mesh = mesh;
        _host = fit.Host;
        var random = new SeededRandom(attempt);
        int[] centres = [.. sensors.OrderByDescending(node => attempt == 0 ? mesh[node].Length : random.NextDouble())];
        foreach (int centre in centres.Where(node => !_coreOf.ContainsKey(node)))
        {
            var patch = new Patch(mesh, centre, PatchSizes[attempt % PatchSizes.Length]);
            bool isWhole = _patches.Count == 0 && patch.Nodes.Count(node => !mesh.IsAnchor[node]) == sensors.Count;
            int coreSize = isWhole ? patch.Nodes.Length : 1 + patch.Nodes.Length / NodesPerCoreNode;
            foreach (int node in patch.Nodes.Take(coreSize))
                _coreOf.TryAdd(node, _patches.Count);
            _patches.Add(patch);
        }
        Threads.For(_patches.Count, _host.Threads, LayOutPatch);
        Nodes = [.. _patches.SelectMany(patch => patch.Nodes).Distinct()];

        void LayOutPatch(int index)
        {
            fit.Budget.ThrowIfStopped();
            _patches[index].LayOut();
        }
    }

    /// <summary>The sensors, and the anchors among them.</summary>
    public int[] Nodes { get; }

    /// <summary>Of the <see cref="Nodes"/>, in a frame of their own.</summary>
    public Coordinates[] LayOut() => _patches is [var only] ? only.Positions : PositionsFrom(TurnsThatAgree());

    private Matrix3[] TurnsThatAgree()
    {
        List<Overlap>[] overlaps = Overlaps();
        Matrix3[] turns = Turns(overlaps);
        for (int step = 0; step < StepsAgainstDrift && _mesh.Space.Dimensions > 1; step++)
            SpreadDrift(turns, overlaps);
        return turns;
    }

    // One Gauss-Newton step in the patches' small further rotations: sweeps would be slow on a wide field.
    private void SpreadDrift(Matrix3[] turns, List<Overlap>[] overlaps)
    {
        List<WeightedDifference> gaps = [];
        for (int patch = 0; patch < turns.Length; patch++)
        {
            foreach (Overlap overlap in overlaps[patch].Where(overlap => overlap.Patch > patch))
            {
                Matrix3 gap = turns[patch] * overlap.Turn * turns[overlap.Patch].Transposed;
                double trace = gap.First.X + gap.Second.Y + gap.Third.Z;
                bool agree = trace > MinTrace && overlap.Weight > 0;
                var (rotation, weight) = agree ? (Space.AxisOf(gap), overlap.Weight) : (default, SlightWeight);
                gaps.Add(new WeightedDifference(patch, overlap.Patch, rotation, weight));
            }
        }
        Axis[] axes = _mesh.Space.Dimensions == 2 ? [Axis.Z] : Enum.GetValues<Axis>();
        foreach (var (patch, rotation) in Solve(turns.Length, gaps, axes).Index())
            turns[patch] = Space.RotationBy(rotation) * turns[patch];
    }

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
        IEnumerable<double> gaps = own.Zip(other, (here, there) => Space.Distance(turn * here + shift, there));
        double misfit = gaps.Zip(weights, (gap, weight) => weight * (gap * gap + Math.Pow(_mesh.UsualSigma, 2))).Sum();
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
        List<WeightedDifference> offsets = [];
        foreach (var (p, patch) in _patches.Index())
        {
            foreach (var (node, position, weight) in patch.Nodes.Zip(patch.Positions, patch.Weights))
                offsets.Add(new WeightedDifference(Nodes.Length + p, numbers[node], turns[p] * position, weight));
        }
        Axis[] axes = Enum.GetValues<Axis>()[.._mesh.Space.Dimensions];
        return Solve(Nodes.Length + _patches.Count, offsets, axes)[..Nodes.Length];
    }

    // The first unknown is zero, and so are the other axes.
    private Coordinates[] Solve(int count, List<WeightedDifference> differences, Axis[] axes)
    {
        int[] ends = [.. differences.SelectMany(each => (int[])[each.From, each.To])];
        bool[] isFixed = [true, .. new bool[count - 1]];
        var solved = new Coordinates[count];
        foreach (Axis axis in axes)
        {
            double[] data = [.. differences.SelectMany(each => (double[])[each.Value[axis], Math.Sqrt(each.Weight)])];
            var terms = new TermBatch(ComponentKind.OfHeights.Residual, ends, data);
            var problem = new Problem(Indices.Filled(count, 1), isFixed, new double[count], [terms]);
            foreach (var (at, value) in Solver.Run(new ProblemJob(problem), OneStep, _host).X.Index())
                solved[at] += value * Coordinates.Unit(axis);
        }
        return solved;
    }

    /// <summary>A vector at one unknown less that at another.</summary>
    private readonly record struct WeightedDifference(int From, int To, Coordinates Value, double Weight);

    /// <summary>Another patch, and the turn from its frame into that of this one.</summary>
    private readonly record struct Overlap(int Patch, Matrix3 Turn, double Weight);
}
