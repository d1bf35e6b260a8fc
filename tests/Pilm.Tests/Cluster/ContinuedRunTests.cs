using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

public sealed class ContinuedRunTests
{
    [Fact]
    public void A_master_that_ends_late_does_not_cancel_a_run_that_was_continued()
    {
        using var scratch = new Scratch();
        var database = Database.Sqlite(scratch["store.db"]);
        Schema.Ensure(database);
        var runs = new RunTable(database);
        runs.Add(new RunRecord("north", "id", "network", "fingerprint", "{}", ""));
        runs.TakeOver("id", epoch: 1, 0);
        runs.RequestCancel("id");
        Assert.True(runs.End("id", epoch: long.MaxValue, "cancelled", note: null));
        runs.Reopen("id", "{}", "");

        Assert.False(runs.End("id", epoch: 1, "cancelled", note: null));

        Assert.True(runs.Find("north")!.IsOpen);
        database.Close();
    }
}
