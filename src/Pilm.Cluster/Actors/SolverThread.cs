using Akka.Actor;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Jobs;

namespace Pilm.Cluster.Actors;

/// <summary>
/// The master's own thread for the mathematics, so that a method can be the plain loop that it is while the master's
/// mailbox stays free. Every round and every checkpoint goes through the master, and the thread ends with it.
/// </summary>
internal sealed class SolverThread(IRun run, NodeContext node, IActorRef master, long epoch, CancellationToken stopping)
    : IRunHost,
        ITeam
{
    // Keeps a cluster that is still settling, or a store that is away, from being hammered.
    private static readonly Backoff PauseAfterLoss = new(TimeSpan.FromMilliseconds(100), TimeSpan.FromSeconds(2));

    private Attempt _attempt = new(run.Id, Attempt.FirstNumber(epoch), Team: 0, TeamSize: 0);
    private TeamKind _teamKind;
    private int _lossesInARow;
    private Task _storing = Task.CompletedTask;

    public int Threads => node.Threads;

    public bool IsCancelled => run.IsCancelled;

    public int Size => _attempt.TeamSize;

    public void Start(SolverState? checkpoint) =>
        new Thread(() => Run(checkpoint)) { IsBackground = true, Name = "pilm-run" }.Start();

    public ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers)
    {
        stopping.ThrowIfCancellationRequested();
        _attempt = _attempt.WithNewTeam(workers.Count);
        _teamKind = kind;
        node.Blocks.SaveTeam(run.Id, _attempt.Team, workers);
        node.OnGarbage?.Invoke();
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
            AskMaster(new RunMaster.Reclaim()).GetAwaiter().GetResult();
            _attempt = _attempt.Next();
            Thread.Sleep(PauseAfterLoss.After(++_lossesInARow));
            throw;
        }
    }

    // One checkpoint is written while the next iteration runs, so a crash repeats two iterations at most.
    public void Checkpoint(SolverState state)
    {
        stopping.ThrowIfCancellationRequested();
        run.Computed(state);
        _storing.GetAwaiter().GetResult();
        node.OnGarbage?.Invoke();
        _storing = Task.Run(() => StoreAsync(state), stopping);
    }

    private async Task StoreAsync(SolverState state)
    {
        await AskMaster(new RunMaster.Store(state));
        run.Stored(state);
    }

    // No timeout: the master answers, or it stops, which cancels the wait.
    private Task<RunMaster.Recorded> AskMaster(object command) =>
        master.Ask<RunMaster.Recorded>(command, Timeout.InfiniteTimeSpan, stopping);

    private RunResult Solve(Job job, SolverState? checkpoint)
    {
        node.OnGarbage?.Invoke();
        if (job is TaskJob tasks)
            return new RunResult(tasks.Run(this, checkpoint));

        var solver = new SolverRun(job, run.Settings, this);
        SolverState last = solver.Minimise(checkpoint);
        bool withPrecision = SolverRun.GetsPrecision(last, run.WantsPrecision);
        if (!job.NeedsAnalysis(run.Settings, last, withPrecision))
            return new RunResult(last);
        if (checkpoint is not null && run.LoadAnalysis(job) is { } stored && stored.Serves(last, withPrecision))
            return new RunResult(last, stored);

        run.Analysing();
        RunResult result = solver.Analyse(last, withPrecision);
        node.OnGarbage?.Invoke();
        run.Analysed(result.Analysis!);
        return result;
    }

    private void Run(SolverState? checkpoint)
    {
        try
        {
            run.TookOver(epoch, checkpoint);
            RunResult result = Solve(run.LoadJob(), checkpoint);
            _storing.GetAwaiter().GetResult();
            AskMaster(new RunMaster.Finish()).GetAwaiter().GetResult();
            run.Finished(result);
            master.Tell(new RunEnded(run.Id, Error: null));
        }
        catch (Exception error)
        {
            master.Tell(new RunEnded(run.Id, error));
        }
    }
}
