using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>The master's side of blocks that an inner iteration joins.</summary>
internal sealed class SchwarzTeam
{
    private readonly bool _isCoupled;

    public SchwarzTeam(Problem problem, int maxBlocks, int overlap, IWorkerHost host, CutRule rule = CutRule.Plain)
    {
        (Block[] blocks, WorkerMap[] maps, Partition) = BlockCutter.Cut(
            problem,
            maxBlocks,
            overlap,
            host.Threads,
            rule
        );
        _isCoupled = blocks.Any(block => block.Links.Length > 0);
        Workers = new ResidentTeam(host.StartWorkers(TeamKind.Blocks, blocks), problem.Batches, maps);
        Blocks = new BlockTeam(problem.Offset, maps, Workers);
    }

    public ResidentTeam Workers { get; }

    /// <summary>The same workers, for all that does not depend on how they are joined.</summary>
    public BlockTeam Blocks { get; }

    public int BlockCount => Workers.Size;

    /// <inheritdoc cref="OverlappingBlocks.Partition"/>
    public Partition Partition { get; }

    /// <summary>The damped normal equations, with the blocks' factors as an additive Schwarz preconditioner.</summary>
    public IPreconditionedSystem Damped(BlockDamping damping) => new AdditiveSchwarz(Workers, damping, !_isCoupled);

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
