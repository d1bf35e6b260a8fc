using Pilm.Cli.Runs;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Jobs;

namespace Pilm.Tests.Cluster;

/// <summary>Which runs are ended without a master, and when.</summary>
public sealed class WatchdogTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly SteppedClock _clock = new();
    private readonly RunStore _store;
    private readonly Watchdog _watchdog;

    public WatchdogTests()
    {
        _store = new RunStore(Database.Sqlite(_scratch["store.db"]), InputSource.Catalog());
        _store.EnsureSchema();
        var settings = new NodeSettings(new Endpoint("127.0.0.1", 4053), [], _store.Database, _store.Catalog, _ => { })
        {
            OptionNames = new("", "", "", "", ""),
            Clock = _clock,
        };
        _watchdog = new Watchdog(settings, _store, isAdmitted: () => true);
    }

    [Theory, InlineData(1, 10), InlineData(60, 60)]
    public void A_masterless_run_ends_at_its_time_limit_but_a_failover_gets_ten_seconds(double limit, double end)
    {
        Add("hurried", limit);
        Add("patient", timeLimit: null);
        Assert.Equal(["queued", "queued"], StatesAfter(0));
        Assert.Equal(["queued", "queued"], StatesAfter(end - 0.5));
        Assert.Equal(["time-limit", "queued"], StatesAfter(0.5));
    }

    [Fact]
    public void A_cancelled_run_without_a_master_ends_at_once()
    {
        Add("run", timeLimit: null);
        _store.Runs.RequestCancel("run");
        Assert.Equal(["cancelled"], StatesAfter(0));
    }

    public void Dispose()
    {
        _store.Database.Close();
        _scratch.Dispose();
    }

    private void Add(string name, double? timeLimit)
    {
        string settings = SettingsFormat.Write(new RunSettings { TimeLimitSeconds = timeLimit });
        _store.Runs.Add(new RunRecord(name, name, "network", "", settings, ""));
    }

    private string[] StatesAfter(double seconds)
    {
        _clock.Pass(seconds);
        _watchdog.MakeRound();
        return [.. _store.Runs.All().Select(run => run.State)];
    }
}
