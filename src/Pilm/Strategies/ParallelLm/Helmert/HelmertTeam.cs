using System.Runtime.CompilerServices;
using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Strategies.Elimination;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// The master's side of Helmert blocking. The problem is cut by nested dissection, each block eliminates its interior,
/// and Schur complements go up the tree of separators from worker to worker.
/// </summary>
internal sealed class HelmertTeam : INormalSystem
{
    private readonly int[] _sizes;
    private readonly int[] _offset;
    private readonly (int Terms, int Rows)[] _batches;
    private readonly NodeMap[] _maps;
    private readonly ITeam _team;

    /// <param name="problem">What is cut.</param>
    /// <param name="maxBlocks">How many blocks it is cut into.</param>
    /// <param name="host">Where the workers are started.</param>
    /// <param name="maxLeaves">If fewer, neighbouring blocks share a worker.</param>
    public HelmertTeam(Problem problem, int maxBlocks, IWorkerHost host, int maxLeaves = int.MaxValue)
    {
        _sizes = problem.Sizes;
        _offset = problem.Offset;
        _batches = Array.ConvertAll(problem.Batches, batch => (batch.Count, batch.Kind.Rows));
        (TreeNode[] nodes, _maps, BlockOfVariable, HasChain) = SeparatorTree.Of(
            problem,
            maxBlocks,
            maxLeaves,
            host.Threads
        );
        _team = host.StartWorkers(TeamKind.Blocks, Array.ConvertAll(nodes, node => new HelmertSpec(node)));
        Blocks = new BlockTeam(_offset, Array.ConvertAll(_maps, map => new BlockMap(map.Variables, map.Own)), _team);
    }

    /// <summary>The same workers, for all that does not depend on how they are joined.</summary>
    public BlockTeam Blocks { get; }

    /// <summary>The leaves of the tree.</summary>
    public int BlockCount => (_maps.Length + 1) / 2;

    public int[] BlockOfVariable { get; }

    /// <summary>See <see cref="SeparatorTree.HasChain"/>.</summary>
    public bool HasChain { get; }

    public StepSolver StepSolver => Solver(_team);

    /// <summary>Exact steps from the nodes of a separator tree.</summary>
    public static StepSolver Solver(ITeam nodes) =>
        (damping, _) =>
            AllSayYes(nodes, new SolveDamped(damping))
                ? new InnerResult(InnerStop.Exact, Rounds: 1)
                : new InnerResult(InnerStop.PreconditionerFailed, Rounds: 0);

    public bool Factorise(double[] x, Regularisation regularisation = default)
    {
        Blocks.SetValues(x, levels: []);
        return AllSayYes(_team, new FactoriseUndamped(regularisation));
    }

    public double[] Gradient() => Collect(_ => new ReportGradient());

    public double[] Substitute(double[] rightSide) =>
        Collect(node => new SubstituteNode(Values.Gather(rightSide, _offset, OwnOf(node))));

    public Cofactors Invert()
    {
        var atRoot = new Addressed(_maps.Length - 1, new SeparatorInverse([]));
        IMessage[] replies = _team.Exchange([atRoot], Indices.Identity(_maps.Length));

        int[] blockStart = Cofactors.BlockStarts(_sizes);
        var ofVariables = new double[blockStart[^1]];
        double[][] ofTerms = Array.ConvertAll(_batches, batch => new double[batch.Terms * batch.Rows * batch.Rows]);
        double[][] residuals = Array.ConvertAll(_batches, batch => new double[batch.Terms * batch.Rows]);
        foreach (var (node, reply) in replies.Index())
        {
            Cofactors found = ((NodeCofactors)reply).Cofactors;
            Values.Scatter(found.OfVariables, blockStart, OwnOf(node), ofVariables);
            foreach (var (batch, source) in _maps[node].Sources.Index())
            {
                ScatterTerms(found.OfTerms[batch], source.Terms, ofTerms[source.Batch]);
                ScatterTerms(found.Residuals[batch], source.Terms, residuals[source.Batch]);
            }
        }
        return new Cofactors(ofVariables, ofTerms, residuals);
    }

    [MethodImpl(Hot)]
    private static void ScatterTerms(double[] values, int[] terms, double[] ofBatch)
    {
        int length = values.Length / terms.Length;
        for (int i = 0; i < terms.Length; i++)
        {
            for (int k = 0; k < length; k++)
                ofBatch[terms[i] * length + k] = values[i * length + k];
        }
    }

    private ReadOnlySpan<int> OwnOf(int node) => _maps[node].Variables.AsSpan(0, _maps[node].Own);

    private static bool AllSayYes(ITeam nodes, IRequest<Reply<bool>> request) =>
        nodes.AskAll(_ => request).All(reply => reply.Value);

    private double[] Collect(Func<int, IRequest<VectorReply>> requestFor)
    {
        var vector = new double[_offset[^1]];
        foreach (var (node, reply) in _team.AskAll(requestFor).Index())
            Values.Scatter(reply.Values, _offset, OwnOf(node), vector);
        return vector;
    }
}
