using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>The master's side of blocks that an inner iteration joins.</summary>
internal sealed class SchwarzTeam
{
    private readonly ResidentTeam _team;
    private readonly bool _isCoupled;

    public SchwarzTeam(Problem problem, int maxBlocks, int overlap, IWorkerHost host, CutRule rule = CutRule.Plain)
    {
        (Block[] blocks, BlockMap[] maps, TermSource[][] sources, Partition) = BlockCutter.Cut(
            problem,
            maxBlocks,
            overlap,
            host.Threads,
            rule
        );
        _isCoupled = blocks.Any(block => block.Links.Length > 0);
        _team = new ResidentTeam(host.StartWorkers(TeamKind.Blocks, blocks), problem.Batches, sources);
        Blocks = new BlockTeam(problem.Offset, maps, _team);
    }

    /// <summary>The same workers, for all that does not depend on how they are joined.</summary>
    public BlockTeam Blocks { get; }

    public int BlockCount => _team.Size;

    /// <inheritdoc cref="OverlappingBlocks.Partition"/>
    public Partition Partition { get; }

    public void Reweight(TermBatch[] batches) => _team.Reweight(batches);

    /// <summary>The damped normal equations, with the blocks' factors as an additive Schwarz preconditioner.</summary>
    public IPreconditionedSystem Damped(BlockDamping damping) => new AdditiveSchwarz(_team, damping, !_isCoupled);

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
