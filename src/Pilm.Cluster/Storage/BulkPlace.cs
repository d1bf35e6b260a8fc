using System.Diagnostics;

namespace Pilm.Cluster.Storage;

/// <summary>
/// Sees that all nodes keep their bulk in one place. The database names an empty object, the marker, and a node that
/// finds it has the right bucket, by whatever address it gets there. Looking for it also shows that the bucket is up.
/// </summary>
internal sealed class BulkPlace(Database database)
{
    private const string InDatabase = "";
    private const string AnyPartOutside = "SELECT 1 FROM pilm_blobs WHERE object IS NOT NULL LIMIT 1";

    private static readonly TimeSpan LookEvery = TimeSpan.FromSeconds(2);

    private readonly Lock _gate = new();
    private Look? _known;
    private Look? _latest;

    /// <summary>Makes this node's place the store's, if no member and no run stands against that.</summary>
    /// <exception cref="StoreUnavailableException">The place is another one, or is away.</exception>
    public void Agree()
    {
        if (IsOurs(Read().Marker))
            return;

        // A member announces itself after it has chosen, so this order never takes it for one that disagrees.
        List<string> members = new Presence(database).LiveAddresses();
        var (marker, place) = Read();
        if (IsOurs(marker))
            return;
        if (database.Query(AnyPartOutside, _ => true).Count > 0)
        {
            throw Refusal(
                $"Its runs lie in {Describe(place)}, and {Ours(marker)}. Give the node that object store, or a full "
                    + "copy of it. If it is lost for good, begin with a new database."
            );
        }
        if (members is [string member, ..])
        {
            throw Refusal(
                $"{member} keeps the runs in {Describe(place)}, and {Ours(marker)}. Give all nodes the same object "
                    + "store, or none. This one joins once the others have stopped."
            );
        }
        if (!TryReplace(marker))
            Agree();
    }

    private static string Describe(string place) => place == InDatabase ? "the database" : $"the object store {place}";

    private static StoreUnavailableException Refusal(string reason) => new(reason) { Fault = StoreFault.Refusing };

    private string Ours(string marker) =>
        (database.Objects?.Place, marker) switch
        {
            (null, _) => "this node has no object store",
            (string own, InDatabase) => $"this node would keep them in {own}",
            (string own, _) => $"this node does not find them in {own}",
        };

    private (string Marker, string Place) Read() =>
        database.Query("SELECT marker, place FROM pilm_bulk", row => (row.GetString(0), row.GetString(1))) is [var only]
            ? only
            : throw new StoreUnavailableException("Its table pilm_bulk is damaged.")
            {
                Fault = StoreFault.Refusing,
                IsDamage = true,
            };

    private bool IsOurs(string marker) =>
        database.Objects is { } objects ? marker != InDatabase && Finds(objects, marker) : marker == InDatabase;

    // Only the first look is waited for, so that a slow bucket holds up neither a request nor a sign of life.
    private bool Finds(IObjectStore objects, string marker)
    {
        Task<bool> answer;
        lock (_gate)
        {
            if (_known?.Marker != marker)
                _known = _latest = Begin();
            if (_latest!.Answer.IsCompleted)
            {
                _known = _latest;
                if (_known.Answer.IsFaulted || Stopwatch.GetElapsedTime(_known.BegunAt) > LookEvery)
                    _latest = Begin();
            }
            answer = _known!.Answer;
        }
        return answer.GetAwaiter().GetResult();

        Look Begin() => new(marker, Stopwatch.GetTimestamp(), Threads.Start(() => objects.TryRead(marker, default)));
    }

    // False if another node has been quicker.
    private bool TryReplace(string earlier)
    {
        IObjectStore? objects = database.Objects;
        string marker = objects is null ? InDatabase : $"marker-{RunRecord.NewId()}";
        objects?.Put(marker, []);
        const string Sql = $"""
            UPDATE pilm_bulk SET marker = @0, place = @1 WHERE marker = @2 AND NOT EXISTS ({AnyPartOutside})
            """;
        if (database.Execute(Sql, marker, objects?.Place ?? InDatabase, earlier) == 1)
            return true;
        objects?.Delete(marker);
        return false;
    }

    private sealed record Look(string Marker, long BegunAt, Task<bool> Answer);
}
