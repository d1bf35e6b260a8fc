using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// A bucket queue of vertices by score. Scores within a few per cent share a bucket, from which the latest comes first.
/// </summary>
internal sealed class PivotQueue
{
    // A bucket is named by the exponent of a float and the leading five of its 23 further bits.
    private const int DroppedBits = 18;

    // A score counts pairs of vertices, so it is below 2⁶⁴.
    private const int BucketCount = 64 << (23 - DroppedBits);

    // Each bucket is a ring through its own head, so that a vertex leaves it without a branch. Heads follow vertices.
    private readonly RingEntry[] _links;
    private readonly int _firstHead;
    private int _lowestHead;

    [MethodImpl(Hot)]
    public PivotQueue(int vertexCount)
    {
        _links = GC.AllocateUninitializedArray<RingEntry>(vertexCount + BucketCount);
        for (int i = 0; i < _links.Length; i++)
            _links[i] = new RingEntry { Previous = i, Next = i };
        _firstHead = vertexCount;
        _lowestHead = vertexCount;
    }

    /// <summary>The score must be finite and not negative.</summary>
    [MethodImpl(Inline)]
    public void Add(int vertex, float score)
    {
        RingEntry[] links = _links;
        int bucket = (BitConverter.SingleToInt32Bits(1 + score) - BitConverter.SingleToInt32Bits(1)) >> DroppedBits;
        int head = _firstHead + bucket;
        int next = links[head].Next;
        links[vertex] = new RingEntry { Previous = head, Next = next };
        links[head].Next = vertex;
        links[next].Previous = vertex;
        _lowestHead = Math.Min(_lowestHead, head);
    }

    /// <summary>Does nothing to a vertex that was never added.</summary>
    [MethodImpl(Inline)]
    public void Remove(int vertex)
    {
        RingEntry[] links = _links;
        RingEntry link = links[vertex];
        links[link.Previous].Next = link.Next;
        links[link.Next].Previous = link.Previous;
    }

    /// <summary>The queue must not be empty.</summary>
    [MethodImpl(Inline)]
    public int TakeLowest()
    {
        RingEntry[] links = _links;
        int head = _lowestHead;
        while (links[head].Next == head)
            head++;
        _lowestHead = head;
        int vertex = links[head].Next;
        Remove(vertex);
        return vertex;
    }

    private struct RingEntry
    {
        public int Previous;
        public int Next;
    }
}
