using System.Collections.Concurrent;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse.Vectors;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// Helmert blocking in one process that never holds the whole factor. It keeps the separators' factors, and factorises
/// each block again whenever a solve passes through it, in memory that all blocks share. It keeps to double precision.
/// </summary>
internal sealed class StreamedSolver : IDampedSolver
{
    // Up to here the whole factor is smaller than the process around it.
    private const int MaxUnknownsHeldWhole = 100_000;

    private readonly int[] _offset;
    private readonly int _threads;
    private readonly TreeNode[] _nodes;
    private readonly NodeMap[] _maps;
    private readonly NodeSystem[] _systems;
    private readonly int[] _leaves;
    private readonly int[] _separators;
    private readonly ConcurrentBag<AlignedBuffer<double>> _spareMemory = [];
    private readonly long _leafFactorLength;
    private double[][] _damping = [];

    public StreamedSolver(Problem problem, double[] x, int blocks, int threads)
    {
        _offset = problem.Offset;
        _threads = threads;
        (_nodes, _maps, _, _) = SeparatorTree.Of(problem, blocks, blocks, threads);
        _leaves = [.. _nodes.Where(node => node.IsLeaf).Select(node => node.Index)];
        _separators = [.. _nodes.Where(node => !node.IsLeaf).Select(node => node.Index)];
        _systems = new NodeSystem[_nodes.Length];
        Threads.For(_nodes.Length, threads, node =>
        {
            _systems[node] = new NodeSystem(_nodes[node] with { Elongation = Elongation.Compact });
            _systems[node].Terms.Normal.Linearise(Local(x, node, _maps[node].Variables.Length));
        });
        _leafFactorLength = _leaves.Max(leaf => _systems[leaf].Terms.Plan.FactorLength);
    }

    /// <summary>This for a large problem, and one plain factor for a small one. Both are linearised at x.</summary>
    public static IDampedSolver For(Problem problem, double[] x, int threads) =>
        problem.UnknownCount <= MaxUnknownsHeldWhole
            ? SparseModel.At(problem, x)
            : new StreamedSolver(problem, x, BlockCount.ForElimination(problem), threads);

    public bool Factorise(double[] damping)
    {
        _damping = OnEachNode(damping);
        var complements = new double[_nodes.Length][];
        WithEachLeafFactorised((leaf, complement) => complements[leaf] = complement);
        foreach (int node in _separators)
            complements[node] = _systems[node].Eliminate(_damping[node], TakeFromChildren(node, complements));
        return !Array.Exists(_systems, system => system.HasFailed);
    }

    public double[] Substitute(double[] rightSide)
    {
        double[][] vectors = OnEachNode(rightSide);
        var onSeparator = new double[_nodes.Length][];
        WithEachLeafFactorised((leaf, _) => Reduce(leaf));
        foreach (int node in _separators)
            Reduce(node);

        var solution = new double[rightSide.Length];
        foreach (int node in _separators.Reverse())
            BackSubstitute(node);
        WithEachLeafFactorised((leaf, _) => BackSubstitute(leaf));
        return solution;

        void Reduce(int node) =>
            onSeparator[node] = _systems[node].Reduce(vectors[node], TakeFromChildren(node, onSeparator));

        void BackSubstitute(int node)
        {
            NodeSystem system = _systems[node];
            foreach (
                var (child, values) in _nodes[node]
                    .Children.Zip(system.BackSubstitute(vectors[node], onSeparator[node]))
            )
                onSeparator[child] = values;
            double[] own = Values.Gather(vectors[node], system.Matrix.Offset, system.Own);
            Values.Scatter(own, _offset, _maps[node].Variables.AsSpan(0, _maps[node].Own), solution);
        }
    }

    // The action gets the leaf and its Schur complement.
    private void WithEachLeafFactorised(Action<int, double[]> action) => Threads.For(_leaves.Length, _threads, index =>
        {
            int leaf = _leaves[index];
            AlignedBuffer<double> memory = _spareMemory.TryTake(out var spare) ? spare : new(_leafFactorLength);
            _systems[leaf].PutFactorIn(memory);
            action(leaf, _systems[leaf].Eliminate(_damping[leaf], []));
            _spareMemory.Add(memory);
        });

    private double[][] TakeFromChildren(int node, double[][] sent)
    {
        double[][] taken = Sparse.Indices.Gather(sent, _nodes[node].Children);
        foreach (int child in _nodes[node].Children)
            sent[child] = [];
        return taken;
    }

    // Each node gets the entries of its own variables.
    private double[][] OnEachNode(double[] vector) => [.. _maps.Select((map, node) => Local(vector, node, map.Own))];

    // In the node's numbering, and zero beyond its first few variables.
    private double[] Local(double[] vector, int node, int variableCount)
    {
        NodeSystem system = _systems[node];
        var local = new double[system.Matrix.Dimension];
        double[] values = Values.Gather(vector, _offset, _maps[node].Variables.AsSpan(0, variableCount));
        Values.Scatter(values, system.Matrix.Offset, system.Terms.Permutation.AsSpan(0, variableCount), local);
        return local;
    }
}
