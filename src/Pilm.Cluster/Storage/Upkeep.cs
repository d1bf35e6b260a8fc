namespace Pilm.Cluster.Storage;

/// <summary>Gives back the room of what has been deleted. That can take long, so it has a thread of its own.</summary>
internal sealed class Upkeep(Database database, string node)
{
    private const string Lease = "upkeep";

    private Task _round = Task.CompletedTask;

    /// <summary>Begins a round, unless one is under way here or has just begun on another node.</summary>
    /// <exception cref="Exception">Whatever the last round has failed with.</exception>
    public void Begin()
    {
        // SQLite uses the room of its own rows again at once.
        if (!_round.IsCompleted || database is { HasOneWriter: true, Objects: null })
            return;
        Task last = _round;
        _round = Threads.Start(MakeRound);
        last.GetAwaiter().GetResult();
    }

    private void MakeRound()
    {
        if (!new Presence(database).Hold(Lease, node))
            return;
        database.ReuseSpace();
        database.ObjectParts?.Sweep();
    }
}
