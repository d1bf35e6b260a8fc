using System.Collections.Concurrent;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Storage;

/// <summary>
/// Values that this process has just stored and expects to be asked for. The first reader takes each from memory, which
/// spares the database the way back. Stored values never change, so none goes stale.
/// </summary>
internal sealed class KeptValues
{
    /// <summary>A larger value would take too much of a node's memory for the time that it saves.</summary>
    public const long MaxBytes = 256 << 20;

    // A run that starts at once, or a client that is attached, asks within a second.
    private static readonly TimeSpan KeptFor = TimeSpan.FromSeconds(10);

    private readonly ConcurrentDictionary<BlobKey, ReadOnlyMemory<byte>[]> _values = new();

    public void Add(BlobKey key, ReadOnlyMemory<byte>[] parts)
    {
        _values[key] = parts;
        _ = DropLaterAsync(key);
    }

    public Stream? Take(BlobKey key) => _values.TryRemove(key, out var parts) ? new JoinedStream(parts) : null;

    private async Task DropLaterAsync(BlobKey key)
    {
        await Task.Delay(KeptFor);
        _values.TryRemove(key, out _);
    }
}
