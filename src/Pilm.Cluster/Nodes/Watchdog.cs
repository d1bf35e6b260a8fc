using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// Does on every node what must not depend on a master: it ends runs that are cancelled or out of time and do not end
/// by themselves, frees the store of blocking sessions and leftovers, and repeats the node's warnings.
/// </summary>
internal sealed class Watchdog(NodeSettings settings, RunStore store, Func<bool> isAdmitted)
{
    // A master gets this long to end its iteration, and a failover to pass.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    // Only a frozen node holds a lock for longer, and its waiters give up after about twice this.
    private static readonly TimeSpan BlockingSilence = TimeSpan.FromSeconds(5);

    // These cost more than they are likely to find, so they are not done at every tick.
    private readonly Chore _unblocking = new(TimeSpan.FromSeconds(5), settings.Clock);
    private readonly Chore _sweep = new(TimeSpan.FromMinutes(1), settings.Clock);
    private readonly Chore _reminder = new(TimeSpan.FromDays(1), settings.Clock);

    private readonly Upkeep _upkeep = new(store.Database, settings.Listen.ToString());
    private readonly RunService _service = new(store);
    private readonly WaitLog _masterless = new("every run", settings.Log);
    private readonly Timers<Standstill> _standstills = new(settings.Clock);
    private string[] _warned = [];

    /// <summary>It blocks until it is stopped.</summary>
    public void Watch(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            Warn();
            try
            {
                if (isAdmitted())
                    MakeRound();
            }
            catch (StoreUnavailableException)
            {
                // The membership reports it.
            }
            catch (Exception error)
            {
                settings.Log($"warning: the runs cannot be watched: {error.Message}");
            }
            stopping.WaitHandle.WaitOne(Tick);
        }
    }

    public void MakeRound()
    {
        if (_unblocking.TakeIfDue())
        {
            store.Database.EndBlockingSessions(BlockingSilence);
            if (store.Database.LackOfSpace is not null)
                store.Database.ReclaimSpace();
            _upkeep.Begin();
        }
        EndOverdueRuns();
        if (_sweep.TakeIfDue())
            Leftovers.Delete(store.Database);
    }

    private static Standstill StandstillOf(RunRecord run) =>
        new(run.Id, run.Iteration, run.Settings, run.CancelRequested);

    private static double? TimeLimitOf(RunRecord run)
    {
        try
        {
            return SettingsFormat.Read(run.Settings).TimeLimitSeconds;
        }
        catch (InvalidDataException)
        {
            // The master fails such a run.
            return null;
        }
    }

    private void Warn()
    {
        string[] warnings = settings.Warnings();
        foreach (string warning in _reminder.TakeIfDue() ? warnings : warnings.Except(_warned))
            settings.Log($"warning: {warning}");
        _warned = warnings;
    }

    private void EndOverdueRuns()
    {
        List<RunRecord> open = store.Runs.Open();
        bool hasMaster = open.Count == 0 || store.Presence.HasMaster();
        _masterless.Note(hasMaster ? null : Wait.ForMaster);

        open.RemoveAll(run => run.WaitAmong(hasMaster) is { IsTrouble: false } && !run.CancelRequested);
        _standstills.Keep(open.Select(StandstillOf));
        foreach (RunRecord run in open)
        {
            Wait? wait = run.WaitAmong(hasMaster);
            if (EndOf(run, wait, _standstills[StandstillOf(run)]) is Status status && _service.Stop(run, status, wait))
                settings.Log($"run {run.Name}: {Names.Of(status)}, at its last checkpoint");
        }
    }

    // A run at work keeps its time limit by itself, and is left to end its iteration and its statistics.
    private Status? EndOf(RunRecord run, Wait? wait, TimeSpan standstill)
    {
        if (run.CancelRequested && (wait is not null || standstill > Patience))
            return Status.Cancelled;
        if (wait is null || standstill < Patience || TimeLimitOf(run) is not double limit)
            return null;
        double solving = store.Runs.History(run.Id, after: run.Iteration - 1) is [var last, ..] ? last.Seconds : 0;
        return solving + standstill.TotalSeconds >= limit ? Status.TimeLimit : null;
    }

    /// <summary>Due at once, and again after each interval.</summary>
    private sealed class Chore(TimeSpan interval, TimeProvider clock)
    {
        private long? _doneAt;

        public bool TakeIfDue()
        {
            if (_doneAt is long last && clock.GetElapsedTime(last) < interval)
                return false;
            _doneAt = clock.GetTimestamp();
            return true;
        }
    }

    /// <summary>A run stands still for as long as none of this changes.</summary>
    private sealed record Standstill(string Run, int Iteration, string Settings, bool IsCancelled);
}
