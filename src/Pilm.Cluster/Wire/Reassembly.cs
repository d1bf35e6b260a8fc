using Pilm.Distribution;

namespace Pilm.Cluster.Wire;

/// <summary>Joins each sender's fragments into messages again.</summary>
internal sealed class Reassembly
{
    private const int Coordinator = -1;

    private readonly Dictionary<int, List<Fragment>> _begun = [];

    /// <summary>
    /// Returns the message that this one is, or completes. One with a fragment missing never completes, and the
    /// probes notice.
    /// </summary>
    /// <param name="worker">Who sent it, or null for the coordinator.</param>
    /// <param name="message">What arrived.</param>
    public IMessage? Take(int? worker, IMessage message)
    {
        if (message is not Fragment fragment)
            return message;

        int sender = worker ?? Coordinator;
        if (fragment.Offset == 0)
            _begun[sender] = [];
        if (!_begun.TryGetValue(sender, out var fragments) || fragment.Offset != EndOf(fragments))
            return null;
        fragments.Add(fragment);
        if (!fragment.IsLast)
            return null;

        _begun.Remove(sender);
        return WireCodec.Instance.Decode(new JoinedStream([.. fragments.Select(part => part.Bytes)]));
    }

    public void Clear() => _begun.Clear();

    private static long EndOf(List<Fragment> fragments) =>
        fragments is [.., var last] ? last.Offset + last.Bytes.Length : 0;
}
