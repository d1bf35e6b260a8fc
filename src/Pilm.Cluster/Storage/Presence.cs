namespace Pilm.Cluster.Storage;

/// <summary>Who is alive and who is in charge, as the database sees it. It settles what a split network cannot.</summary>
internal sealed class Presence(Database database)
{
    private const long FreshMilliseconds = 5000;

    public void Announce(string address) =>
        database.Execute(
            $"INSERT INTO pilm_members VALUES (@0, {database.Now}) ON CONFLICT (address) DO UPDATE SET seen = excluded.seen",
            address
        );

    public void Withdraw(string address) => database.Execute("DELETE FROM pilm_members WHERE address = @0", address);

    /// <summary>Every member that has not withdrawn, and whether it has announced itself lately.</summary>
    public List<(string Address, bool IsLive)> Members() =>
        database.Query($"SELECT address, {database.Now} - seen FROM pilm_members ORDER BY address", row =>
            (row.GetString(0), row.GetInt64(1) < FreshMilliseconds)
        );

    public void ForgetSilent() =>
        database.Execute($"DELETE FROM pilm_members WHERE seen < {database.Now} - @0", 10 * FreshMilliseconds);

    /// <summary>Takes or renews a lease. Another holder keeps it while it renews, unless <paramref name="seize"/> is set.</summary>
    public bool Hold(string lease, string holder, bool seize = false) =>
        database.Execute(
            $"""
            INSERT INTO pilm_leases VALUES (@0, @1, {database.Now}) ON CONFLICT (name) DO UPDATE SET holder = excluded.holder, seen = excluded.seen
            WHERE pilm_leases.holder = excluded.holder OR pilm_leases.seen < excluded.seen - @2
            """,
            lease,
            holder,
            seize ? -FreshMilliseconds : FreshMilliseconds
        ) == 1;
}
