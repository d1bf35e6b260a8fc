using Akka.Actor;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Distribution;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Cluster.Actors;

/// <summary>Passes every round and every checkpoint of a solver's thread through a <see cref="RunMaster"/>.</summary>
internal sealed class MasterLink(IRun run, NodeContext node, IActorRef master, long epoch, CancellationToken stopping)
    : IMaster
{
    // Keeps a cluster that is still settling, or a store that is away, from being hammered.
    private static readonly Backoff PauseAfterLoss = new(TimeSpan.FromMilliseconds(100), TimeSpan.FromSeconds(2));

    private readonly Dictionary<TeamKind, Team> _teams = [];
    private Attempt _attempt = new(run.Id, Attempt.FirstNumber(epoch), Team: 0, TeamSize: 0);
    private int _lossesInARow;

    public long Epoch => epoch;

    public CancellationToken Stopping => stopping;

    public ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers)
    {
        stopping.ThrowIfCancellationRequested();
        _attempt = _attempt.WithNewTeam(workers.Count);
        _teams[kind] = new Team(this, kind, _attempt.Team, [.. workers.Select(worker => worker.Size)]);
        node.Blocks.SaveTeam(run.Id, _attempt.Team, workers, kept: [.. _teams.Keys.Select(NumberOf)]);
        return _teams[kind];
    }

    public AdoptedTeam? AdoptWorkers()
    {
        if (node.Teams?.FindManifest(run.Id) is not var (number, manifest))
            return null;
        _teams[manifest.Kind] = new Team(this, manifest.Kind, number, manifest.Sizes);
        return new AdoptedTeam(manifest, _teams[manifest.Kind]);
    }

    public long NumberOf(TeamKind kind) => _teams[kind].Number;

    public WorkerSize[] SizesOf(TeamKind kind) => _teams[kind].Sizes;

    public void StopWorkers(TeamKind kind)
    {
        if (_teams.Remove(kind))
            master.Tell(new StopTeam(kind));
    }

    public void Commit(CheckpointPointer pointer, int iteration) =>
        Record(new RunEvent(RunEventKind.Iterated, iteration), pointer);

    public void Finish() => Record(new RunEvent(RunEventKind.Finished));

    private IMessage[] Exchange(Team team, Addressed[] requests, int[] repliers)
    {
        // A run has one attempt at a time, so a turn to another of its teams begins a new one.
        if (team.Number != _attempt.Team)
            _attempt = _attempt.Next() with { Team = team.Number, TeamSize = team.Size };
        _attempt = node.Dealt(_attempt, team.Kind, team.Sizes);
        var round = new Round(_attempt, team.Kind, requests, repliers);
        master.Tell(round);
        try
        {
            IMessage[] replies = round.Replies.Task.WaitAsync(stopping).GetAwaiter().GetResult();
            _lossesInARow = 0;
            run.Exchanged();
            node.OnGarbage?.Invoke();
            return replies;
        }
        catch (WorkersLostException)
        {
            run.LostWorkers();

            // A successor takes the workers away, and then no checkpoint would ever come to find that out.
            Record(new RunEvent(RunEventKind.Claimed));

            // A master that had not yet learnt of this one may have deleted the blocks. The next one cuts them anew.
            if (_attempt.IsOfEarlierMaster(team.Number) && !node.Teams!.HasManifest(run.Id, team.Number))
                throw new StoreUnavailableException("The run's blocks are gone.");
            _attempt = _attempt.Next();
            Thread.Sleep(PauseAfterLoss.After(++_lossesInARow));
            throw;
        }
    }

    // No timeout: the master answers, or it stops, which cancels the wait.
    private void Record(RunEvent happened, CheckpointPointer? pointer = null) =>
        master
            .Ask<RunMaster.Recorded>(new RunMaster.Record(happened, pointer), Timeout.InfiniteTimeSpan, stopping)
            .GetAwaiter()
            .GetResult();

    private sealed record Team(MasterLink Link, TeamKind Kind, long Number, WorkerSize[] Sizes) : ITeam
    {
        public int Size => Sizes.Length;

        public IMessage[] Exchange(Addressed[] requests, int[] repliers) => Link.Exchange(this, requests, repliers);
    }
}
