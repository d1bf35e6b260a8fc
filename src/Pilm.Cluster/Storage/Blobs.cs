using System.Data.Common;
using System.IO.Hashing;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Storage;

/// <summary>Names one large value of a run: its job, result or analysis, or one of its checkpoints or blocks.</summary>
internal readonly record struct BlobKey(string Run, string Kind, long Generation = 0, int Item = 0)
{
    public const string Job = "job";
    public const string Result = "result";
    public const string Analysis = "analysis";
    public const string Block = "block";
    public const string Checkpoint = "checkpoint";
}

/// <summary>
/// Large values, stored in checksummed parts so that neither side ever holds one whole. Each part
/// has a row in the database, and its bytes lie there too or in <see cref="ObjectParts"/>.
/// </summary>
internal sealed class Blobs(Database database)
{
    // A server stores some parts while it waits for the disk to take others. SQLite takes one writer at a time.
    private const int ServerPartsInFlight = 4;
    private const string PartLength = "coalesce(object_length, length(bytes))";
    private const string Matches = "run = @0 AND kind = @1 AND generation = @2 AND item = @3";

    public void Write(BlobKey key, Action<Stream> write)
    {
        try
        {
            using Stream stream = Create(key);
            write(stream);
            stream.Flush();
        }
        catch (StoreUnavailableException error) when (error.Fault == StoreFault.Full)
        {
            // Each try has a key of its own, so their parts would take up whatever room is freed.
            Discard(key);
            throw;
        }
    }

    /// <summary>The value is whole once the stream has been flushed.</summary>
    public Stream Create(BlobKey key) =>
        new BlobWriter(
            (part, bytes) => Insert(key, part, bytes),
            database.Objects is null ? database.PartBytes : ObjectParts.PartBytes,
            HasServer(database) ? ServerPartsInFlight : 0
        );

    /// <summary>Null if there is no such value.</summary>
    public Stream? Open(BlobKey key)
    {
        long length = LengthOf(key);
        return length == 0 ? null : new JoinedStream(length, new Reader(database, key, length).PartAt);
    }

    /// <summary>Zero if there is no such value.</summary>
    public long LengthOf(BlobKey key)
    {
        const string Sql = $"SELECT {PartLength} FROM pilm_blobs WHERE {Matches}";
        return database.Query(Sql, row => row.GetInt64(0), key.Run, key.Kind, key.Generation, key.Item).Sum();
    }

    /// <summary>The generations of which anything is stored, the newest first.</summary>
    public List<long> Generations(string run, string kind)
    {
        const string Sql = "SELECT DISTINCT generation FROM pilm_blobs WHERE run = @0 AND kind = @1 ORDER BY 1 DESC";
        return database.Query(Sql, row => row.GetInt64(0), run, kind);
    }

    public void DeleteBefore(string run, string kind, long generation, params IEnumerable<long> kept)
    {
        const string Sql = "DELETE FROM pilm_blobs WHERE run = @0 AND kind = @1 AND generation < @2";
        string exceptions = string.Concat(kept.Select(other => $" AND generation <> {other}"));
        database.ExecuteLarge(Sql + exceptions, run, kind, generation);
    }

    /// <summary>Deletes a value that nothing refers to, if the store allows it.</summary>
    public void Discard(BlobKey key)
    {
        const string Sql = $"DELETE FROM pilm_blobs WHERE {Matches}";
        try
        {
            database.ExecuteLarge(Sql, key.Run, key.Kind, key.Generation, key.Item);
        }
        catch (StoreUnavailableException)
        {
            // It goes with the leftovers, or when a later generation is stored.
        }
    }

    private static long Checksum(ReadOnlySpan<byte> bytes) => (long)XxHash3.HashToUInt64(bytes);

    private static bool HasServer(Database database) => !database.HasOneWriter || database.Objects is not null;

    private void Insert(BlobKey key, int part, byte[] bytes)
    {
        if (database.ObjectParts is { } objects)
        {
            objects.Insert(key, part, Checksum(bytes), bytes);
            return;
        }
        string sql = $"INSERT INTO pilm_blobs VALUES (@0, @1, @2, @3, @4, {database.Now}, @5, @6, NULL, NULL)";
        database.ExecuteLarge(sql, key.Run, key.Kind, key.Generation, key.Item, part, Checksum(bytes), bytes);
    }

    private sealed class Reader(Database database, BlobKey key, long length)
    {
        // One is in use while the next part is read into the other.
        private readonly byte[][] _buffers =
        [
            [],
            [],
        ];
        private long _bytesRead;
        private Task<ReadOnlyMemory<byte>>? _readingAhead;

        // The server looks up the part after this one while this one is used.
        public ReadOnlyMemory<byte> PartAt(int number)
        {
            ReadOnlyMemory<byte> bytes = _readingAhead?.GetAwaiter().GetResult() ?? Select(number);
            _bytesRead += bytes.Length;
            bool readsAhead = HasServer(database) && _bytesRead < length;
            _readingAhead = readsAhead ? Threads.Start(() => Select(number + 1)) : null;
            return bytes;
        }

        // A checkpoint has a checksum of its own, and one that an upgrade has moved here has no other.
        private bool IsSound(long checksum, ReadOnlySpan<byte> bytes) =>
            key.Kind == BlobKey.Checkpoint || checksum == Checksum(bytes);

        private ReadOnlyMemory<byte> Select(int number)
        {
            // Without the row's id, SQLite's driver copies each part into a new array.
            string rowId = database.HasOneWriter ? ", rowid" : "";
            string sql = $"""
                SELECT checksum, {PartLength}, object, bytes{rowId} FROM pilm_blobs WHERE {Matches} AND part = @4
                """;
            var rows = database.QueryLarge(sql, ReadPart, key.Run, key.Kind, key.Generation, key.Item, number);
            if (
                rows is not [var part]
                || !TryFetch(part.Object, part.Bytes)
                || !IsSound(part.Checksum, part.Bytes.Span)
            )
                throw new InvalidDataException($"The stored {key.Kind} is damaged.");
            return part.Bytes;

            (long Checksum, string? Object, Memory<byte> Bytes) ReadPart(DbDataReader row)
            {
                long checksum = row.GetInt64(0);
                int size = row.GetInt32(1);
                ref byte[] buffer = ref _buffers[number % _buffers.Length];
                if (buffer.Length < size)
                    buffer = new byte[size];
                if (!row.IsDBNull(2))
                    return (checksum, row.GetString(2), buffer.AsMemory(0, size));
                using Stream bytes = row.GetStream(3);
                bytes.ReadExactly(buffer, 0, size);
                return (checksum, null, buffer.AsMemory(0, size));
            }
        }

        private bool TryFetch(string? name, Memory<byte> bytes)
        {
            if (name is null)
                return true;
            return database.ObjectParts?.TryRead(name, bytes)
                ?? throw new StoreUnavailableException("A part lies in an object store, and this node has none.")
                {
                    Fault = StoreFault.Refusing,
                };
        }
    }
}
