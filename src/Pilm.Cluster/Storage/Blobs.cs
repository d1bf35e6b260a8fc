using System.IO.Hashing;

namespace Pilm.Cluster.Storage;

/// <summary>Names one large value of a run: its job, its result or one of its blocks.</summary>
internal readonly record struct BlobKey(string Run, string Kind, long Generation = 0, int Item = 0)
{
    public const string Job = "job",
        Result = "result",
        Block = "block";
}

/// <summary>Large values, stored in checksummed parts so that neither side ever holds one whole.</summary>
internal sealed class Blobs(Database database)
{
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
        List<long> lengths = database.Query(
            $"SELECT length(bytes) FROM pilm_blobs WHERE {Matches}",
            row => row.GetInt64(0),
            key.Run,
            key.Kind,
            key.Generation,
            key.Item
        );
        return lengths.Count == 0 ? null : new Reader(database, key, lengths.Sum());
    }

    public void DeleteBefore(string run, string kind, long generation) =>
        database.Execute(
            "DELETE FROM pilm_blobs WHERE run = @0 AND kind = @1 AND generation < @2",
            run,
            kind,
            generation
        );

    /// <summary>Removes what broken-off uploads left behind.</summary>
    public void DeleteOrphans(TimeSpan olderThan) =>
        database.Execute(
            $"DELETE FROM pilm_blobs WHERE written < {database.Now} - @0 AND run NOT IN (SELECT id FROM pilm_runs)",
            (long)olderThan.TotalMilliseconds
        );

    private sealed class Writer(Database database, BlobKey key) : OneWayStream
    {
        private byte[] _part = [];
        private int _filled,
            _parts;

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
                if ((_filled += count) == PartBytes)
                    Flush();
            }
        }

        public override void Flush()
        {
            if (_filled == 0)
                return;
            byte[] bytes = _filled == _part.Length ? _part : _part[.._filled];
            database.Execute(
                $"INSERT INTO pilm_blobs VALUES (@0, @1, @2, @3, @4, {database.Now}, @5, @6)",
                key.Run,
                key.Kind,
                key.Generation,
                key.Item,
                _parts++,
                (long)XxHash3.HashToUInt64(bytes),
                bytes
            );
            _filled = 0;
        }
    }

    private sealed class Reader(Database database, BlobKey key, long length) : OneWayStream
    {
        private ReadOnlyMemory<byte> _rest;
        private int _parts;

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

        private byte[] NextPart() =>
            database.Query(
                $"SELECT checksum, bytes FROM pilm_blobs WHERE {Matches} AND part = @4",
                row => (row.GetInt64(0), row.GetFieldValue<byte[]>(1)),
                key.Run,
                key.Kind,
                key.Generation,
                key.Item,
                _parts++
            )
                is [var (checksum, bytes)]
            && checksum == (long)XxHash3.HashToUInt64(bytes)
                ? bytes
                : throw new InvalidDataException($"The stored {key.Kind} is damaged.");
    }
}
