namespace Pilm.Cluster.Storage;

/// <summary>A node that has not withdrawn, and whether it has announced itself lately.</summary>
internal readonly record struct KnownMember(string Address, bool IsLive);

/// <summary>Who is alive and in charge, as the database sees it. It settles what a split network cannot.</summary>
internal sealed class Presence(Database database)
{
    // Several renewals fit into this, so that one slow write loses nothing.
    private const long LifetimeMilliseconds = 5000;

    // A member that has been silent this long is not merely slow.
    private const long ForgetAfterMilliseconds = 10 * LifetimeMilliseconds;

    public void Announce(string address)
    {
        string sql = $"""
            INSERT INTO pilm_members VALUES (@0, {database.Now})
            ON CONFLICT (address) DO UPDATE SET seen = excluded.seen
            """;
        database.Execute(sql, address);
    }

    public void Withdraw(string address) => database.Execute("DELETE FROM pilm_members WHERE address = @0", address);

    /// <summary>In the order of their addresses.</summary>
    public List<KnownMember> Members()
    {
        string sql = $"SELECT address, {database.Now} - seen FROM pilm_members ORDER BY address";
        return database.Query(sql, row => new KnownMember(row.GetString(0), row.GetInt64(1) < LifetimeMilliseconds));
    }

    public void ForgetSilent() =>
        database.Execute($"DELETE FROM pilm_members WHERE seen < {database.Now} - @0", ForgetAfterMilliseconds);

    /// <summary>Takes or renews a lease. False while another holder keeps renewing it.</summary>
    public bool Hold(string lease, string holder) => Take(lease, holder, LifetimeMilliseconds);

    /// <summary>Takes a lease from whoever holds it, by a lifetime under which even a fresh one has expired.</summary>
    public bool Seize(string lease, string holder) => Take(lease, holder, -LifetimeMilliseconds);

    private bool Take(string lease, string holder, long lifetime)
    {
        string sql = $"""
            INSERT INTO pilm_leases VALUES (@0, @1, {database.Now})
            ON CONFLICT (name) DO UPDATE SET holder = excluded.holder, seen = excluded.seen
            WHERE pilm_leases.holder = excluded.holder OR pilm_leases.seen < excluded.seen - @2
            """;
        return database.Execute(sql, lease, holder, lifetime) == 1;
    }
}
