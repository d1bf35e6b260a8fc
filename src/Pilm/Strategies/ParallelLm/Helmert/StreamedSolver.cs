using System.Collections.Concurrent;
using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Vectors;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// The separator tree's workers in one process that never holds the whole factor. They keep the separators' factors,
/// and factorise each block again whenever a solve passes through it. They keep to double precision.
/// </summary>
internal sealed class StreamedSolver : IDampedSolver
{
    // Up to here the whole factor is smaller than the process around it.
    private const int MaxUnknownsHeldWhole = 100_000;

    private readonly ConcurrentBag<AlignedBuffer<double>> _spareMemory = [];
    private readonly ConcurrentBag<long> _leafFactorLengths = [];
    private readonly HelmertTeam _tree;
    private readonly double[] _x;

    public StreamedSolver(Problem problem, double[] x, int blocks, int threads)
    {
        var tree = SeparatorTree.Of(problem, blocks, threads);
        _tree = new HelmertTeam(tree.Manifest, new LocalTeam(tree.Nodes.Length, WorkerOf, threads));
        _x = x;

        IWorker WorkerOf(int index)
        {
            TreeNode node = tree.Nodes[index] with { Elongation = Elongation.Compact };
            var system = new NodeSystem(node);
            var worker = new HelmertWorker(node, system);
            if (!node.IsLeaf)
                return worker;
            _leafFactorLengths.Add(CholeskyFactor.LengthOf(system.Terms.Plan, FactorPrecision.Double));
            return new BorrowingLeaf(worker, system, this);
        }
    }

    /// <summary>This for a large problem, and one plain factor for a small one. Both are linearised at x.</summary>
    public static IDampedSolver For(Problem problem, double[] x, int threads) =>
        problem.UnknownCount <= MaxUnknownsHeldWhole
            ? SparseModel.At(problem, x)
            : new StreamedSolver(problem, x, BlockCount.ForElimination(problem), threads);

    public bool Factorise(double[] damping) => _tree.Factorise(_x, damping);

    public double[] Substitute(double[] rightSide) => _tree.Substitute(rightSide);

    private AlignedBuffer<double> TakeMemory() =>
        _spareMemory.TryTake(out var spare) ? spare : new AlignedBuffer<double>(_leafFactorLengths.Max());

    private sealed class BorrowingLeaf(IWorker leaf, NodeSystem system, StreamedSolver lender) : IWorker
    {
        public IMessage? Handle(IMessage message, IPeers peers)
        {
            AlignedBuffer<double> memory = lender.TakeMemory();
            system.Factor.MoveTo(memory);
            IMessage? reply = leaf.Handle(message, peers);
            lender._spareMemory.Add(memory);
            return reply;
        }
    }
}
