using Akka.Actor;
using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Cluster.Actors;

/// <summary>Passes every round and every checkpoint of a solver's thread through a <see cref="RunMaster"/>.</summary>
internal sealed class MasterLink(IRun run, NodeContext node, IActorRef master, long epoch, CancellationToken stopping)
    : IMaster,
        ITeam
{
    // Keeps a cluster that is still settling, or a store that is away, from being hammered.
    private static readonly Backoff PauseAfterLoss = new(TimeSpan.FromMilliseconds(100), TimeSpan.FromSeconds(2));

    private Attempt _attempt = new(run.Id, Attempt.FirstNumber(epoch), Team: 0, TeamSize: 0);
    private TeamKind _teamKind;
    private int _lossesInARow;

    public long Epoch => epoch;

    public CancellationToken Stopping => stopping;

    public int Size => _attempt.TeamSize;

    public ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers)
    {
        stopping.ThrowIfCancellationRequested();
        _attempt = _attempt.WithNewTeam(workers.Count);
        _teamKind = kind;
        node.Blocks.SaveTeam(run.Id, _attempt.Team, workers);
        return this;
    }

    public IMessage[] Exchange(Addressed[] requests, int[] repliers)
    {
        var round = new Round(_attempt, _teamKind, requests, repliers);
        master.Tell(round);
        try
        {
            IMessage[] replies = round.Replies.Task.WaitAsync(stopping).GetAwaiter().GetResult();
            _lossesInARow = 0;
            run.Exchanged();
            return replies;
        }
        catch (WorkersLostException)
        {
            run.LostWorkers();

            // A successor takes the workers away, and then no checkpoint would ever come to find that out.
            Record(new RunEvent(RunEventKind.Claimed));
            _attempt = _attempt.Next();
            Thread.Sleep(PauseAfterLoss.After(++_lossesInARow));
            throw;
        }
    }

    public void Commit(CheckpointPointer pointer, int iteration) =>
        Record(new RunEvent(RunEventKind.Iterated, iteration), pointer);

    public void Finish() => Record(new RunEvent(RunEventKind.Finished));

    // No timeout: the master answers, or it stops, which cancels the wait.
    private void Record(RunEvent happened, CheckpointPointer? pointer = null) =>
        master
            .Ask<RunMaster.Recorded>(new RunMaster.Record(happened, pointer), Timeout.InfiniteTimeSpan, stopping)
            .GetAwaiter()
            .GetResult();
}
