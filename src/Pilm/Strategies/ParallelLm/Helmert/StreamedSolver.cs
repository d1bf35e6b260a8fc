using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse.Vectors;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// The separator tree's workers in one process that never holds the whole factor. They keep the separators' factors,
/// and factorise each block again whenever a solve passes through it. They keep to double precision.
/// </summary>
internal sealed class StreamedSolver : IDampedSolver, IDisposable
{
    /// <summary>Up to here the whole factor is smaller than the process around it.</summary>
    public const int MaxUnknownsHeldWhole = 100_000;

    private readonly ThreadLocal<AlignedBuffer<double>?> _memory = new();
    private readonly HelmertTeam _tree;
    private readonly double[] _x;

    public StreamedSolver(Problem problem, double[] x, int blocks, int threads)
    {
        var tree = SeparatorTree.Of(problem, blocks, threads);
        _tree = new HelmertTeam(tree, new LocalTeam(tree.Nodes.Length, WorkerOf, threads));
        _x = x;

        IWorker WorkerOf(int index)
        {
            TreeNode node = tree.Nodes[index] with { Elongation = Elongation.Compact };
            return new HelmertWorker(node, new NodeSystem(node, _memory));
        }
    }

    public bool Factorise(double[] damping) => _tree.Factorise(_x, damping);

    public double[] Substitute(double[] rightSide) => _tree.Substitute(rightSide);

    public void Dispose() => _memory.Dispose();
}
