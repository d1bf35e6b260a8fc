using System.Runtime.CompilerServices;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Preparation;

/// <summary>Union-find for several threads at once. Each set is named by its lowest member.</summary>
internal sealed class SharedSets
{
    private readonly int[] _parent;

    public SharedSets(int count, int threads)
    {
        _parent = GC.AllocateUninitializedArray<int>(count);
        Ranges.For(count, threads, (first, end) =>
        {
            for (int member = first; member < end; member++)
                _parent[member] = member;
        });
    }

    /// <summary>Draws into the cache a member that will be joined.</summary>
    [MethodImpl(Inline)]
    public void Expect(int member) => Cache.Fetch(ref _parent[member]);

    // Halving a path is safe without a lock, since only a root is ever given to another set.
    [MethodImpl(Inline)]
    public int Find(int member)
    {
        while (Volatile.Read(ref _parent[member]) is int parent && parent != member)
        {
            int grandparent = _parent[parent];
            if (grandparent != parent)
                _parent[member] = grandparent;
            member = grandparent;
        }
        return member;
    }

    [MethodImpl(Inline)]
    public void Join(int a, int b)
    {
        while (true)
        {
            (a, b) = (Find(a), Find(b));
            var (low, high) = (Math.Min(a, b), Math.Max(a, b));
            if (low == high || Interlocked.CompareExchange(ref _parent[high], low, high) == high)
                return;
        }
    }
}
