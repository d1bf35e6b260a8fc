using System.Data.Common;

namespace Pilm.Cluster.Storage;

/// <summary>What a node says of itself.</summary>
/// <param name="Address">Where the others reach it.</param>
/// <param name="Release">Of its program.</param>
/// <param name="Arithmetic">A fingerprint of how it rounds.</param>
/// <param name="Memory">The bytes that it may use.</param>
internal sealed record Announcement(string Address, string Release, string Arithmetic, long Memory);

/// <summary>A node that has not withdrawn, and how long ago it announced itself.</summary>
internal sealed record KnownMember(Announcement Says, TimeSpan Silence)
{
    public string Address => Says.Address;

    public bool IsLive => Silence < Presence.Lifetime;
}

/// <summary>Who is alive and in charge, as the database sees it. It settles what a split network cannot.</summary>
internal sealed class Presence(Database database)
{
    public const string FounderLease = "founder";
    public const string MasterLease = "scheduler";

    /// <summary>Several renewals fit into this, so that one slow write loses nothing.</summary>
    public static readonly TimeSpan Lifetime = TimeSpan.FromSeconds(5);

    /// <summary>
    /// A member that has not announced itself for this long loses its place. Leaving and joining again costs every run
    /// about as long, so a shorter silence is waited out.
    /// </summary>
    public static readonly TimeSpan GiveUpAfter = TimeSpan.FromSeconds(10);

    // A member that has been silent this long is not merely slow.
    private static readonly TimeSpan ForgetAfter = 10 * Lifetime;

    // A time in the future was written before the clock was set back, and is no sign of life.
    private string Silence => $"abs({database.Now} - seen)";

    public void Announce(Announcement node)
    {
        string sql = $"""
            INSERT INTO pilm_members (address, seen, build, arithmetic, memory) VALUES (@0, {database.Now}, @1, @2, @3)
            ON CONFLICT (address) DO UPDATE SET seen = excluded.seen, build = @1, arithmetic = @2, memory = @3
            """;
        database.Execute(sql, node.Address, node.Release, node.Arithmetic, node.Memory);
    }

    public void Withdraw(string address) => database.Execute("DELETE FROM pilm_members WHERE address = @0", address);

    /// <summary>In the order of their addresses.</summary>
    public List<KnownMember> Members()
    {
        string sql = $"SELECT address, build, arithmetic, memory, {Silence} FROM pilm_members ORDER BY address";
        return database.Query(sql, ReadMember);
    }

    /// <summary>It works on a store of any version.</summary>
    public List<string> LiveAddresses()
    {
        string sql = $"SELECT address FROM pilm_members WHERE {Silence} < @0";
        return database.Query(sql, row => row.GetString(0), Milliseconds(Lifetime));
    }

    public void ForgetSilent() =>
        database.Execute($"DELETE FROM pilm_members WHERE {Silence} > @0", Milliseconds(ForgetAfter));

    /// <summary>Takes or renews a lease. False while another holder keeps renewing it.</summary>
    public bool Hold(string lease, string holder) => Take(lease, holder, Lifetime);

    /// <summary>Takes a lease from whoever holds it, by a lifetime under which even a fresh one has expired.</summary>
    public bool Seize(string lease, string holder) => Take(lease, holder, TimeSpan.Zero);

    public bool HasMaster()
    {
        string sql = $"SELECT 1 FROM pilm_leases WHERE name = @0 AND {Silence} < @1";
        return database.Query(sql, _ => true, MasterLease, Milliseconds(Lifetime)).Count > 0;
    }

    private static long Milliseconds(TimeSpan time) => (long)time.TotalMilliseconds;

    private static KnownMember ReadMember(DbDataReader row)
    {
        var says = new Announcement(row.GetString(0), row.GetString(1), row.GetString(2), row.GetInt64(3));
        return new KnownMember(says, TimeSpan.FromMilliseconds(row.GetInt64(4)));
    }

    private bool Take(string lease, string holder, TimeSpan lifetime)
    {
        string sql = $"""
            INSERT INTO pilm_leases VALUES (@0, @1, {database.Now})
            ON CONFLICT (name) DO UPDATE SET holder = excluded.holder, seen = excluded.seen
            WHERE pilm_leases.holder = excluded.holder OR abs(excluded.seen - pilm_leases.seen) >= @2
            """;
        return database.Execute(sql, lease, holder, Milliseconds(lifetime)) == 1;
    }
}
