using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Actors;

/// <summary>The messages that wait to go to one node, and the frames that it has not confirmed yet.</summary>
internal sealed class Lane
{
    /// <summary>A megabyte keeps a fast link busy, and holds a heartbeat up for milliseconds.</summary>
    public const int MaxUnconfirmedFrames = 4;

    // A message's envelope, at most.
    private const int BytesAround = 32;

    private readonly Queue<(ICarried Message, long Bytes)> _waiting = new();
    private int _unconfirmed;

    public void Enqueue(ICarried message) =>
        _waiting.Enqueue((message, BytesAround + WireCodec.SizeOf(message.Message)));

    /// <summary>As many messages as fit into a frame. Null if there are none, or the receiver is behind.</summary>
    public ICarried[]? NextFrame()
    {
        if (_waiting.Count == 0 || _unconfirmed == MaxUnconfirmedFrames)
            return null;
        List<ICarried> messages = [];
        long bytes = 0;
        while (_waiting.TryPeek(out var next) && (messages.Count == 0 || bytes + next.Bytes <= Fragment.MaxBytes))
        {
            messages.Add(_waiting.Dequeue().Message);
            bytes += next.Bytes;
        }
        _unconfirmed++;
        return [.. messages];
    }

    public void Confirm() => _unconfirmed = Math.Max(0, _unconfirmed - 1);
}
