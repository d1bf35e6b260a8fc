using Akka.Actor;
using Pilm.Blocks;
using Pilm.Methods;

namespace Pilm.Cluster.Actors;

/// <summary>
/// Lets a method run as the plain loop that it is, on a thread of its own. Its exchanges go through
/// the router and its checkpoints through the master.
/// </summary>
internal sealed class RunDriver(
    IRun run,
    Workplace workplace,
    IActorRef master,
    IActorRef router,
    long epoch,
    CancellationToken stopping
) : IRunHost, ITeam
{
    private const long LeastGarbageBytes = 64 << 20;

    // Keeps a cluster that is still settling, or a store that is away, from being hammered.
    private static readonly TimeSpan PauseAfterLoss = TimeSpan.FromMilliseconds(300);

    private Attempt _attempt = new(run.Id, FirstAttempt(epoch), 0);
    private int _teamSize;
    private long _usedAfterCollection;
    private Task _storing = Task.CompletedTask;

    public int Threads => workplace.Threads;

    public bool IsCancelled => run.IsCancelled;

    /// <summary>Above every attempt of every earlier master.</summary>
    public static long FirstAttempt(long epoch) => epoch << 24;

    public void Start(SolverState? checkpoint) =>
        new Thread(() => master.Tell(new RunEnded(run.Id, Drive(checkpoint))))
        {
            IsBackground = true,
            Name = "pilm-run",
        }.Start();

    public ITeam Hire(IReadOnlyList<WorkerSpec> workers)
    {
        stopping.ThrowIfCancellationRequested();
        (_attempt, _teamSize) = (
            _attempt with
            {
                Number = _attempt.Number + 1,
                Team = _attempt.Number + 1,
            },
            workers.Count
        );
        workplace.Shelf.Put(run.Id, _attempt.Team, workers);
        CollectIfWorthIt();
        return this;
    }

    public Packet[] Exchange((int Worker, Packet Packet)[] requests, int[]? answerers = null)
    {
        var answers = new TaskCompletionSource<Packet[]>();
        router.Tell(
            new StrategyRouter.Round(
                _attempt,
                _teamSize,
                requests,
                answerers ?? Array.ConvertAll(requests, request => request.Worker),
                answers
            )
        );
        try
        {
            return answers.Task.WaitAsync(stopping).GetAwaiter().GetResult();
        }
        catch (WorkersLostException)
        {
            _attempt = _attempt with { Number = _attempt.Number + 1 };
            Thread.Sleep(PauseAfterLoss);
            throw;
        }
    }

    // One checkpoint is written while the next iteration runs, so a crash repeats two iterations at most.
    public void Checkpoint(SolverState state)
    {
        stopping.ThrowIfCancellationRequested();
        run.Computed(state);
        _storing.GetAwaiter().GetResult();
        CollectIfWorthIt();
        _storing = Task.Run(
            async () =>
            {
                await master.Ask(new RunMaster.Store(state), Timeout.InfiniteTimeSpan, stopping);
                run.Stored(state);
            },
            stopping
        );
    }

    // The garbage is a few huge arrays, which take milliseconds to free. Left to itself the collector
    // lets the heap double first, and fresh memory costs more than the arithmetic done in it.
    private void CollectIfWorthIt()
    {
        long used = GC.GetTotalMemory(forceFullCollection: false);
        if (used - _usedAfterCollection < Math.Max(LeastGarbageBytes, used / 16))
            return;
        GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: false);
        _usedAfterCollection = GC.GetTotalMemory(forceFullCollection: false);
    }

    private Exception? Drive(SolverState? checkpoint)
    {
        try
        {
            run.TookOver(epoch, checkpoint);
            SolverState last = new Minimiser(run.Settings, this).Run(run.LoadJob(), checkpoint);
            _storing.GetAwaiter().GetResult();
            master
                .Ask(new RunMaster.Finish(last.Iteration), Timeout.InfiniteTimeSpan, stopping)
                .GetAwaiter()
                .GetResult();
            run.Finished(last);
            return null;
        }
        catch (Exception error)
        {
            return error;
        }
    }
}
