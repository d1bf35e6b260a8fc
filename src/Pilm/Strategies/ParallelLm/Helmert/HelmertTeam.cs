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
    // All replies at once would be as large again as what they are gathered into.
    private const int Turns = 8;
    private const int MinNodesPerTurn = 16;

    private readonly WorkerMap[] _maps;

    public HelmertTeam(SeparatorTree tree, IWorkerHost host)
        : this(tree.Manifest, host.StartWorkers(TeamKind.Tree, Array.ConvertAll(tree.Nodes, SpecOf)), host.Threads) { }

    public HelmertTeam(TreeManifest manifest, ITeam nodes, int threads = 1)
    {
        Manifest = manifest;
        Threads = threads;
        _maps = manifest.Outline.Maps;
        Workers = new ResidentTeam(nodes, manifest.Outline.Batches, _maps);
        Blocks = new BlockTeam(Offset, _maps, Workers);
    }

    public TreeManifest Manifest { get; }

    public int Threads { get; }

    public ResidentTeam Workers { get; }

    /// <summary>The same workers, for all that does not depend on how they are joined.</summary>
    public BlockTeam Blocks { get; }

    /// <summary>The leaves of the tree.</summary>
    public int BlockCount => (_maps.Length + 1) / 2;

    public StepSolver StepSolver => Solver(Workers);

    private int[] Offset => Manifest.Outline.Offset;

    /// <summary>Exact steps from the nodes of a separator tree.</summary>
    public static StepSolver Solver(ITeam nodes) =>
        (damping, _) =>
            AllSayYes(nodes, _ => new SolveDamped(damping))
                ? new InnerResult(InnerStop.Exact, Rounds: 1)
                : new InnerResult(InnerStop.PreconditionerFailed, Rounds: 0);

    public void Reweight(TermBatch[] batches) => Workers.Reweight(batches);

    public bool Factorise(double[] x, Regularisation regularisation = default) =>
        Factorise(x, _ => new FactoriseNode(regularisation, Damping: []));

    /// <summary>With the damping of each unknown added to the diagonal.</summary>
    public bool Factorise(double[] x, double[] damping) =>
        Factorise(x, node => new FactoriseNode(default, Values.Gather(damping, Offset, _maps[node].OwnVariables)));

    public double[] Gradient() => Collect(_ => new ReportGradient());

    public double[] Substitute(double[] rightSide) =>
        Collect(node => new SubstituteNode(Values.Gather(rightSide, Offset, _maps[node].OwnVariables)));

    public Cofactors Invert()
    {
        var atRoot = new Addressed(_maps.Length - 1, new SeparatorInverse([]));
        Workers.Exchange([atRoot], Indices.Identity(_maps.Length));

        int[] blockStart = Cofactors.BlockStarts(Indices.Lengths(Offset));
        double[] ofVariables = Zeros(blockStart[^1]);
        int[] pairStart = Cofactors.BlockStarts(Manifest.SizesOfPairs);
        var ofPairs = new double[pairStart[^1]];
        StoredBatch[] batches = Manifest.Outline.Batches;
        double[][] ofTerms = Array.ConvertAll(batches, batch => Zeros(batch.Count * batch.Rows * batch.Rows));
        double[][] residuals = Array.ConvertAll(batches, batch => Zeros(batch.Count * batch.Rows));
        foreach (int[] nodes in Indices.Identity(_maps.Length).Chunk(Math.Max(MinNodesPerTurn, _maps.Length / Turns)))
        {
            Addressed[] requests = Array.ConvertAll(nodes, node => new Addressed(node, new ReportCofactors()));
            IMessage[] replies = Workers.Exchange(requests, nodes);
            Pilm.Threads.For(nodes.Length, Threads, at => Scatter(nodes[at], ((NodeCofactors)replies[at]).Cofactors));
        }
        return new Cofactors(ofVariables, ofTerms, residuals) { OfPairs = ofPairs };

        void Scatter(int node, Cofactors found)
        {
            Values.Scatter(found.OfVariables, blockStart, _maps[node].OwnVariables, ofVariables);
            Values.Scatter(found.OfPairs, pairStart, Manifest.PairsOfNodes[node], ofPairs);
            foreach (var (batch, source) in _maps[node].Sources.Index())
            {
                ScatterTerms(found.OfTerms[batch], source.Terms, ofTerms[source.Batch]);
                ScatterTerms(found.Residuals[batch], source.Terms, residuals[source.Batch]);
            }
        }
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

    private static bool AllSayYes(ITeam nodes, Func<int, IRequest<Reply<bool>>> requestFor) =>
        nodes.AskAll(requestFor).All(reply => reply.Value);

    private static HelmertSpec SpecOf(TreeNode node) => new(node);

    private double[] Zeros(int count) => Vector.Filled(count, 0, Threads);

    private bool Factorise(double[] x, Func<int, FactoriseNode> requestFor)
    {
        Blocks.SetValues(x, levels: []);
        return AllSayYes(Workers, requestFor);
    }

    private double[] Collect(Func<int, IRequest<VectorReply>> requestFor)
    {
        double[] vector = Zeros(Offset[^1]);
        IRequest<VectorReply>[] requests = Pilm.Threads.Map(_maps.Length, Threads, requestFor);
        VectorReply[] replies = Workers.AskAll(node => requests[node]);
        Pilm.Threads.For(_maps.Length, Threads, node =>
            Values.Scatter(replies[node].Values, Offset, _maps[node].OwnVariables, vector)
        );
        return vector;
    }
}
