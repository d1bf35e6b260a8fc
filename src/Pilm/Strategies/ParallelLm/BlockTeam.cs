using System.Runtime.CompilerServices;
using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// The master's side of the exchanges. It gets scalars, and the values that it must checkpoint. Sums run in block
/// order, whoever answers first.
/// </summary>
internal sealed class BlockTeam(int[] offset, WorkerMap[] maps, ITeam team)
{
    public void SetValues(double[] x, byte[] levels) =>
        Ask(map => new SetBlockValues(Values.Gather(x, offset, map.Variables), LevelsOf(levels, map.Variables)));

    public Magnitudes Measure() =>
        Ask(_ => new MeasureBlock()).Aggregate(default(Magnitudes), (sum, reply) => sum + reply.Value);

    /// <summary>Evaluates a share of the step. The first trial after a solve brings that solve's last update.</summary>
    public Trial Try(double length, StepUpdate lastUpdate = default) =>
        Ask(_ => new TryBlockStep(length, lastUpdate)).Aggregate(default(Trial), (sum, reply) => sum + reply.Value);

    /// <summary>
    /// Moves to the point last tried, and on from there by local iterations, which change the fit. Fixed variables
    /// keep their values from <paramref name="previous"/>.
    /// </summary>
    [MethodImpl(Hot)]
    public (double[] X, byte[] Levels, Fit LocalChange) Accept(double[] previous, RelinearisationRequest? local = null)
    {
        BlockStepAccepted[] replies = Ask(_ => new AcceptBlockStep(local));
        double[] x = [.. previous];
        byte[] levels = replies.Any(reply => reply.Levels.Length > 0) ? new byte[offset.Length - 1] : [];
        Fit localChange = default;
        foreach (var (map, reply) in maps.Zip(replies))
        {
            Values.Scatter(reply.Values, offset, map.OwnVariables, x);
            for (int i = 0; i < reply.Levels.Length; i++)
                levels[map.Variables[i]] = reply.Levels[i];
            localChange += reply.LocalChange;
        }
        return (x, levels, localChange);
    }

    private static byte[] LevelsOf(byte[] levels, int[] variables) =>
        levels.Length == 0 ? [] : Indices.Gather(levels, variables);

    private TReply[] Ask<TReply>(Func<WorkerMap, IRequest<TReply>> requestFor)
        where TReply : IMessage => team.AskAll(block => requestFor(maps[block]));
}
