using System.Runtime.CompilerServices;
using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.ParallelLm;

/// <summary>The master's side of the exchanges. Sums run in block order, whoever answers first.</summary>
internal sealed class BlockTeam(BlockLayout layout, ITeam team)
{
    private readonly double[] _boundary = new double[layout.BoundaryLength];

    private bool IsCoupled => layout.BoundaryLength > 0;

    public void SetValues(double[] x, byte[] levels) =>
        Ask(map => new SetBlockValues(Values.Gather(x, layout.Offset, map.Variables), LevelsOf(levels, map.Variables)));

    public Magnitudes Measure() =>
        Ask(_ => new MeasureBlock()).Aggregate(default(Magnitudes), (sum, reply) => sum + reply.Value);

    /// <summary>The damped normal equations, with the blocks' factors as an additive Schwarz preconditioner.</summary>
    public IPreconditionedSystem Damped(BlockDamping damping, byte[] levels) =>
        new AdditiveSchwarz(this, damping, levels);

    /// <summary>Evaluates a share of the step. The first trial after a solve brings that solve's last update.</summary>
    public Trial Try(double length, StepUpdate lastUpdate = default) =>
        Ask(_ => new TryBlockStep(length, lastUpdate)).Aggregate(default(Trial), (sum, reply) => sum + reply.Value);

    /// <summary>
    /// Moves to the point last tried, and on from there in the blocks' patches, which change the fit. Fixed variables
    /// keep their values from <paramref name="previous"/>.
    /// </summary>
    [MethodImpl(Hot)]
    public (double[] X, byte[] Levels, Fit PatchChange) Accept(double[] previous, PatchRequest? patches = null)
    {
        BlockStepAccepted[] replies = Ask(_ => new AcceptBlockStep(patches));
        double[] x = [.. previous];
        byte[] levels = replies[0].Levels.Length == 0 ? [] : new byte[layout.Offset.Length - 1];
        Fit patchChange = default;
        foreach (var (map, reply) in layout.Maps.Zip(replies))
        {
            Values.Scatter(reply.Values, layout.Offset, map.Variables.AsSpan(0, map.Owned), x);
            for (int i = 0; i < reply.Levels.Length; i++)
                levels[map.Variables[i]] = reply.Levels[i];
            patchChange += reply.PatchChange.GetValueOrDefault();
        }

        if (IsCoupled && replies.Any(reply => reply.PatchChange is not null))
            Ask(map => new SetSharedValues(Values.Gather(x, layout.Offset, map.Shared)));
        return (x, levels, patchChange);
    }

    private static byte[] LevelsOf(byte[] levels, int[] variables) =>
        levels.Length == 0 ? [] : Indices.Gather(levels, variables);

    // The preconditioned residual is the sum of the blocks' solutions, which differs from each only at the boundary.
    [MethodImpl(Hot)]
    private InnerProducts Multiply(IEnumerable<double[]> blockBoundaries)
    {
        double[] boundary = _boundary;
        Array.Clear(boundary);
        foreach (var (map, values) in layout.Maps.Zip(blockBoundaries))
        {
            int[] slots = map.BoundarySlots;
            for (int i = 0; i < values.Length; i++)
                boundary[slots[i]] += values[i];
        }
        var replies = Ask(map => new MultiplyBlock(Indices.Gather(_boundary, map.BoundarySlots)));
        return replies.Aggregate(default(InnerProducts), (sum, reply) => sum + reply.Value);
    }

    private TReply[] Ask<TReply>(Func<BlockMap, IRequest<TReply>> requestFor)
        where TReply : IMessage => team.AskAll(block => requestFor(layout.Maps[block]));

    private sealed class AdditiveSchwarz(BlockTeam blocks, BlockDamping damping, byte[] levels) : IPreconditionedSystem
    {
        public bool IsPreconditionerExact => !blocks.IsCoupled;

        public InnerProducts? Start()
        {
            BlockFactorised[] replies = blocks.Ask(map => new FactoriseBlock(damping, LevelsOf(levels, map.Shared)));
            if (!replies.All(reply => reply.IsPositiveDefinite))
                return null;
            return blocks.Multiply(replies.Select(reply => reply.Boundary));
        }

        public InnerProducts Advance(StepUpdate update)
        {
            VectorReply[] replies = blocks.Ask(_ => new AdvanceBlock(update));
            return blocks.Multiply(replies.Select(reply => reply.Values));
        }
    }
}
