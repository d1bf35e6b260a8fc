using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

public sealed class BlobTests : IDisposable
{
    private const int Megabyte = 1 << 20;

    private readonly Scratch _scratch = new();
    private readonly Database _database;
    private readonly Blobs _blobs;

    public BlobTests()
    {
        _database = Database.Sqlite(_scratch["store.db"]);
        Schema.Ensure(_database);
        _blobs = new Blobs(_database);
    }

    [Theory, InlineData(1), InlineData(Megabyte), InlineData(5 * Megabyte + 17)]
    public void A_value_is_read_back_and_its_damage_is_noticed(int length)
    {
        byte[] value = RandomBytes(length);
        var key = new BlobKey("run", BlobKey.Job);
        _blobs.Write(key, stream => stream.Write(value));
        Assert.Equal(value, Read(_blobs, key));

        _database.Execute("UPDATE pilm_blobs SET checksum = 0");
        Assert.Throws<InvalidDataException>(() => Read(_blobs, key));
    }

    [Fact]
    public void Reading_a_value_leaves_no_garbage_of_its_size()
    {
        var key = new BlobKey("run", BlobKey.Job);
        _blobs.Write(key, stream => stream.Write(new byte[20 * Megabyte]));
        long before = GC.GetAllocatedBytesForCurrentThread();
        using Stream value = _blobs.Open(key)!;
        value.CopyTo(Stream.Null);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 5 * Megabyte);
    }

    [Theory, InlineData(0), InlineData(2)]
    public void No_part_is_overwritten_while_it_is_stored(int maxInFlight)
    {
        byte[] value = RandomBytes(7 * Megabyte + 3);
        var stored = new byte[8][];
        using var writer = new BlobWriter(StoreSlowly, Megabyte, maxInFlight);
        writer.Write(value);
        writer.Flush();
        Assert.True(value.SequenceEqual(stored.SelectMany(part => part)));

        void StoreSlowly(int part, byte[] bytes)
        {
            Thread.Sleep(10);
            stored[part] = [.. bytes];
        }
    }

    public void Dispose()
    {
        _database.Close();
        _scratch.Dispose();
    }

    private static byte[] RandomBytes(int length)
    {
        var bytes = new byte[length];
        new Random(length).NextBytes(bytes);
        return bytes;
    }

    private static byte[] Read(Blobs blobs, BlobKey key)
    {
        using Stream stream = blobs.Open(key)!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
