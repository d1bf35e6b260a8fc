using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Actors;

/// <summary>The messages that wait to go to one node, and the frames that it has not confirmed yet.</summary>
internal sealed class PeerQueue(SendWindow window)
{
    // A message's envelope, at most.
    private const int BytesAround = 48;

    private readonly LinkedList<ICarried> _waiting = new();
    private readonly Queue<SentFrame> _unconfirmed = new();
    private long _unconfirmedBytes;

    public bool IsInUse => _waiting.Count > 0 || _unconfirmed.Count > 0;

    public void Enqueue(ICarried message) => _waiting.AddLast(message);

    /// <summary>As many messages as fit into a frame. Null if there are none, or the receiver is behind.</summary>
    /// <param name="now">By the window's clock.</param>
    /// <param name="queuesInUse">On this link. They share its window evenly.</param>
    public ICarried[]? NextFrame(TimeSpan now, int queuesInUse)
    {
        if (_waiting.Count == 0)
            return null;
        if (_unconfirmed.Count == 0)
            window.Resume(now);
        if (_unconfirmedBytes >= window.Bytes / queuesInUse)
            return null;

        List<ICarried> messages = [];
        long bytes = 0;
        while (_waiting.Count > 0 && bytes < window.FrameBytes)
        {
            ICarried next = Take(room: (int)(window.FrameBytes - bytes));
            messages.Add(next);
            bytes += BytesAround + WireCodec.SizeOf(next.Message);
        }
        _unconfirmed.Enqueue(new SentFrame(bytes, window.Bytes, now));
        _unconfirmedBytes += bytes;
        return [.. messages];
    }

    public void Confirm(TimeSpan now)
    {
        if (!_unconfirmed.TryDequeue(out SentFrame frame))
            return;
        _unconfirmedBytes -= frame.Bytes;
        window.Confirm(frame, now);
    }

    // The first message, or as much of it as there is room for. A small one goes whole.
    private ICarried Take(int room)
    {
        ICarried first = _waiting.First!.Value;
        _waiting.RemoveFirst();
        if (first.Message is not Fragment fragment || fragment.Bytes.Length <= room)
            return first;

        var (head, tail) = fragment.Cut(room);
        _waiting.AddFirst(first.Carrying(tail));
        return first.Carrying(head);
    }
}
