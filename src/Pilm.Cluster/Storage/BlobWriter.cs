using System.Diagnostics;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Storage;

/// <summary>Cuts a value into parts, and stores each while the next is filled. The value ends with a flush.</summary>
/// <param name="insert">Stores a part under its number.</param>
/// <param name="partBytes">The length of every part but the last.</param>
/// <param name="maxInFlight">How many parts may be on their way at once. With none, the caller waits for each.</param>
internal sealed class BlobWriter(Action<int, byte[]> insert, int partBytes, int maxInFlight) : OneWayStream
{
    // On a link that takes longer for a part, several at once would only run into the timeout together.
    private static readonly TimeSpan QuickPart = TimeSpan.FromSeconds(2);

    private readonly Queue<Task<byte[]>> _inFlight = new();
    private byte[] _part = [];
    private int _filled;
    private int _nextPart;
    private volatile bool _isLinkQuick;

    public override bool CanWrite => true;

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            int count = Math.Min(buffer.Length, partBytes - _filled);
            if (_filled + count > _part.Length)
                Array.Resize(ref _part, Math.Min(partBytes, 2 * (_filled + count)));
            buffer[..count].CopyTo(_part.AsSpan(_filled));
            buffer = buffer[count..];
            Position += count;
            _filled += count;
            if (_filled == partBytes)
                StoreFullPart();
        }
    }

    public override void Flush()
    {
        if (_filled > 0)
            insert(_nextPart++, _part[.._filled]);
        _filled = 0;
        while (_inFlight.TryDequeue(out Task<byte[]>? inserting))
            inserting.GetAwaiter().GetResult();
    }

    // Whoever cleans up after a failure must not be overtaken by a part.
    protected override void Dispose(bool disposing)
    {
        Task.WhenAll(_inFlight).ContinueWith(_ => { }, TaskScheduler.Default).Wait();
        base.Dispose(disposing);
    }

    private void StoreFullPart()
    {
        int number = _nextPart++;
        byte[] full = _part;
        _filled = 0;

        byte[]? stored = null;
        if (maxInFlight == 0)
        {
            stored = Store();
        }
        else
        {
            while (_inFlight.Count >= (_isLinkQuick ? maxInFlight : 1))
                stored = _inFlight.Dequeue().GetAwaiter().GetResult();
            _inFlight.Enqueue(Threads.Start(Store));
        }
        _part = stored ?? new byte[partBytes];

        byte[] Store()
        {
            long began = Stopwatch.GetTimestamp();
            insert(number, full);
            _isLinkQuick = Stopwatch.GetElapsedTime(began) < QuickPart;
            return full;
        }
    }
}
