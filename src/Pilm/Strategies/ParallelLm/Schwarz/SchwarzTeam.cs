using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>What a master keeps of overlapping blocks.</summary>
/// <param name="Outline">Of the problem.</param>
/// <param name="Partition">What the blocks have grown from.</param>
/// <param name="IsCoupled">Whether any two share a variable.</param>
internal sealed record SchwarzManifest(Outline Outline, Partition Partition, bool IsCoupled) : Manifest(Outline)
{
    public override TeamKind Kind => TeamKind.Blocks;
}

/// <summary>The master's side of blocks that an inner iteration joins.</summary>
internal sealed class SchwarzTeam
{
    public SchwarzTeam(SchwarzManifest manifest, ITeam blocks)
    {
        Manifest = manifest;
        Workers = new ResidentTeam(blocks, manifest.Outline.Batches, manifest.Outline.Maps);
        Blocks = new BlockTeam(manifest.Outline.Offset, manifest.Outline.Maps, Workers);
    }

    public SchwarzManifest Manifest { get; }

    public ResidentTeam Workers { get; }

    /// <summary>The same workers, for all that does not depend on how they are joined.</summary>
    public BlockTeam Blocks { get; }

    public int BlockCount => Workers.Size;

    public static SchwarzTeam Start(
        Problem problem,
        int maxBlocks,
        int overlap,
        IWorkerHost host,
        CutRule rule = CutRule.Plain
    )
    {
        var (blocks, maps, partition) = BlockCutter.Cut(problem, maxBlocks, overlap, host.Threads, rule);
        bool isCoupled = blocks.Any(block => block.Links.Length > 0);
        StoredBatch[] stored = Array.ConvertAll(problem.Batches, StoredBatch.Of);
        var outline = new Outline(problem.UnknownCount, problem.Offset, maps, stored);
        var manifest = new SchwarzManifest(outline, partition, isCoupled);
        return new SchwarzTeam(manifest, host.StartWorkers(TeamKind.Blocks, blocks));
    }

    /// <summary>The damped normal equations, with the blocks' factors as an additive Schwarz preconditioner.</summary>
    public IPreconditionedSystem Damped(BlockDamping damping) =>
        new AdditiveSchwarz(Workers, damping, !Manifest.IsCoupled);

    private sealed class AdditiveSchwarz(ITeam team, BlockDamping damping, bool isExact) : IPreconditionedSystem
    {
        public bool IsPreconditionerExact => isExact;

        public InnerProducts? Start()
        {
            Reply<Factorised>[] replies = team.AskAll(_ => new FactoriseBlock(damping));
            if (!replies.All(reply => reply.Value.IsPositiveDefinite))
                return null;
            return replies.Aggregate(default(InnerProducts), (sum, reply) => sum + reply.Value.Products);
        }

        public InnerProducts Advance(StepUpdate update) =>
            team.AskAll(_ => new AdvanceBlock(update))
                .Aggregate(default(InnerProducts), (sum, reply) => sum + reply.Value);
    }
}
