using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Actors;

/// <summary>
/// How much may be on its way to one node. Heartbeats share the connection and wait behind all of it, so this follows
/// the link: it grows while frames are confirmed quickly, and shrinks in proportion when they are not.
/// </summary>
internal sealed class SendWindow
{
    /// <summary>Half of the limit in hocon/cluster.conf. Remoting takes a millisecond for any frame.</summary>
    public const int MaxFrameBytes = 256 << 10;

    // So that one frame is on the link while others are written, read and confirmed.
    private const int FramesInWindow = 4;

    // An eighth of a second at 1 Mbit/s.
    private const int MinWindowBytes = FramesInWindow * Fragment.MinBytes;
    private const int MaxWindowBytes = FramesInWindow * MaxFrameBytes;

    // The delay that bulk data may add to a heartbeat, well within the failure detector's pause.
    private static readonly TimeSpan TargetDelay = TimeSpan.FromMilliseconds(500);

    // What is known of a link that has been idle this long is stale. A fast one regains its rate in six round trips.
    private static readonly TimeSpan ForgetAfter = TimeSpan.FromSeconds(3);

    private TimeSpan _lastUsed;

    public int Bytes { get; private set; } = MinWindowBytes;

    public int FrameBytes => Bytes / FramesInWindow;

    /// <summary>Called before a frame is sent from a queue that has none on the way.</summary>
    public void Resume(TimeSpan now)
    {
        if (now - _lastUsed > ForgetAfter)
            Bytes = MinWindowBytes;
        _lastUsed = now;
    }

    public void Confirm(SentFrame frame, TimeSpan now)
    {
        _lastUsed = now;
        TimeSpan delay = now - frame.SentAt;
        double window = Bytes;

        // A nearly empty frame says nothing of what more the link would bear.
        if (delay > TargetDelay)
            window = Math.Min(window, frame.WindowBytes * (TargetDelay / delay));
        else if (delay < TargetDelay / 2 && frame.Bytes >= FrameBytes / 2)
            window += frame.Bytes;
        Bytes = (int)Math.Clamp(window, MinWindowBytes, MaxWindowBytes);
    }
}

/// <summary>A frame that has not been confirmed, and the window under which it left.</summary>
internal readonly record struct SentFrame(long Bytes, int WindowBytes, TimeSpan SentAt);
