using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Strategies.ParallelLm;

/// <summary>The master's side of the exchanges. Sums run in block order, whoever answers first.</summary>
internal sealed class BlockTeam(int[] offset, WorkerMap[] maps, ITeam team) : IWorkerValues
{
    private SliceLayout? _layout;

    /// <summary>Whether an accepted step's values stay with the workers until they are asked for.</summary>
    public bool LeavesValues { get; set; }

    public SliceLayout Layout => _layout ?? throw new InvalidOperationException("The workers have no values.");

    public void SetValues(double[] x, byte[] levels)
    {
        _layout = _layout?.WithFixedValuesOf(x)
            ?? SliceLayout.Of(offset, Array.ConvertAll(maps, map => map.OwnVariables.ToArray()), x);
        Ask(map => new SetBlockValues(Values.Gather(x, offset, map.Variables), LevelsOf(levels, map.Variables)));
    }

    public Magnitudes Measure() =>
        Ask(_ => new MeasureBlock()).Aggregate(default(Magnitudes), (sum, reply) => sum + reply.Value);

    /// <summary>Evaluates a share of the step. The first trial after a solve brings that solve's last update.</summary>
    public Trial Try(double length, StepUpdate lastUpdate = default) =>
        Ask(_ => new TryBlockStep(length, lastUpdate)).Aggregate(default(Trial), (sum, reply) => sum + reply.Value);

    /// <summary>Moves to the point last tried, and on from there by local iterations, which change the fit.</summary>
    public Iterate Accept(Iterate at, Fit reached, RelinearisationRequest? local = null)
    {
        Fit localChange = default;
        foreach (BlockStepAccepted reply in Ask(_ => new AcceptBlockStep(local)))
            localChange += reply.LocalChange;
        Iterate moved = at with { X = [], DampingLevels = [], OnWorkers = this, Fit = reached + localChange };
        return LeavesValues ? moved : moved.Gathered();
    }

    public Slice Gather() => Layout.Join(Ask(_ => new ReportSlice()).Select(reply => reply.Slice));

    public bool TryStore(long generation) => Ask(_ => new StoreSlice(generation)).All(reply => reply.Value);

    private static byte[] LevelsOf(byte[] levels, int[] variables) =>
        levels.Length == 0 ? [] : Indices.Gather(levels, variables);

    private TReply[] Ask<TReply>(Func<WorkerMap, IRequest<TReply>> requestFor)
        where TReply : IMessage => team.AskAll(block => requestFor(maps[block]));
}
