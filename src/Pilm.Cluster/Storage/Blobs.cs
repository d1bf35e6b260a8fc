using System.Data.Common;
using System.IO.Hashing;

namespace Pilm.Cluster.Storage;

/// <summary>Names one large value of a run: its job, its result, its analysis or one of its blocks.</summary>
internal readonly record struct BlobKey(string Run, string Kind, long Generation = 0, int Item = 0)
{
    public const string Job = "job";
    public const string Result = "result";
    public const string Analysis = "analysis";
    public const string Block = "block";
}

/// <summary>Large values, stored in checksummed parts so that neither side ever holds one whole.</summary>
internal sealed class Blobs(Database database)
{
    // Large enough that the cost of a statement does not count, and small enough to buffer.
    private const int PartBytes = 1 << 20;
    private const string Matches = "run = @0 AND kind = @1 AND generation = @2 AND item = @3";

    public void Write(BlobKey key, Action<Stream> write)
    {
        using Stream stream = Create(key);
        write(stream);
        stream.Flush();
    }

    /// <summary>The value is whole once the stream has been flushed.</summary>
    public Stream Create(BlobKey key) => new Writer(database, key);

    /// <summary>Null if there is no such value.</summary>
    public Stream? Open(BlobKey key)
    {
        string sql = $"SELECT length(bytes) FROM pilm_blobs WHERE {Matches}";
        List<long> lengths = database.Query(sql, row => row.GetInt64(0), key.Run, key.Kind, key.Generation, key.Item);
        return lengths.Count == 0 ? null : new Reader(database, key, lengths.Sum());
    }

    /// <summary>The generations of which anything is stored, the newest first.</summary>
    public List<long> Generations(string run, string kind)
    {
        const string Sql = "SELECT DISTINCT generation FROM pilm_blobs WHERE run = @0 AND kind = @1 ORDER BY 1 DESC";
        return database.Query(Sql, row => row.GetInt64(0), run, kind);
    }

    public void DeleteBefore(string run, string kind, long generation)
    {
        const string Sql = "DELETE FROM pilm_blobs WHERE run = @0 AND kind = @1 AND generation < @2";
        database.Execute(Sql, run, kind, generation);
    }

    /// <summary>Removes what broken-off uploads left behind.</summary>
    public void DeleteOrphans(TimeSpan olderThan) =>
        database.Execute(
            $"DELETE FROM pilm_blobs WHERE written < {database.Now} - @0 AND run NOT IN (SELECT id FROM pilm_runs)",
            (long)olderThan.TotalMilliseconds
        );

    private static long Checksum(byte[] bytes) => (long)XxHash3.HashToUInt64(bytes);

    private sealed class Writer(Database database, BlobKey key) : OneWayStream
    {
        private byte[] _part = [];
        private int _filled;
        private int _nextPart;

        public override bool CanWrite => true;

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            while (!buffer.IsEmpty)
            {
                int count = Math.Min(buffer.Length, PartBytes - _filled);
                if (_filled + count > _part.Length)
                    Array.Resize(ref _part, Math.Min(PartBytes, 2 * (_filled + count)));
                buffer[..count].CopyTo(_part.AsSpan(_filled));
                buffer = buffer[count..];
                Position += count;
                _filled += count;
                if (_filled == PartBytes)
                    Flush();
            }
        }

        public override void Flush()
        {
            if (_filled == 0)
                return;
            byte[] bytes = _filled == _part.Length ? _part : _part[.._filled];
            string sql = $"INSERT INTO pilm_blobs VALUES (@0, @1, @2, @3, @4, {database.Now}, @5, @6)";
            database.Execute(sql, key.Run, key.Kind, key.Generation, key.Item, _nextPart, Checksum(bytes), bytes);
            _nextPart++;
            _filled = 0;
        }
    }

    private sealed class Reader(Database database, BlobKey key, long length) : OneWayStream
    {
        private ReadOnlyMemory<byte> _rest;
        private int _nextPart;

        public override bool CanWrite => false;

        public override long Length => length;

        public override int Read(Span<byte> buffer)
        {
            if (_rest.IsEmpty && Position < length)
                _rest = NextPart();
            int count = Math.Min(buffer.Length, _rest.Length);
            _rest.Span[..count].CopyTo(buffer);
            _rest = _rest[count..];
            Position += count;
            return count;
        }

        private byte[] NextPart()
        {
            const string Sql = $"SELECT checksum, bytes FROM pilm_blobs WHERE {Matches} AND part = @4";
            var rows = database.Query(Sql, ReadPart, key.Run, key.Kind, key.Generation, key.Item, _nextPart);
            _nextPart++;
            if (rows is not [var part] || part.Checksum != Checksum(part.Bytes))
                throw new InvalidDataException($"The stored {key.Kind} is damaged.");
            return part.Bytes;
        }

        private static (long Checksum, byte[] Bytes) ReadPart(DbDataReader row) =>
            (row.GetInt64(0), row.GetFieldValue<byte[]>(1));
    }
}
