using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse;

/// <summary>Union-find. Each set is named by its lowest member.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] _parent = Indices.Identity(count);

    /// <summary>With path halving, in a forest whose roots are their own parents.</summary>
    [MethodImpl(Inline)]
    public static int FindRoot(int[] parent, int member)
    {
        while (parent[member] != member)
        {
            int grandparent = parent[parent[member]];
            parent[member] = grandparent;
            member = grandparent;
        }
        return member;
    }

    public int Find(int member) => FindRoot(_parent, member);

    [MethodImpl(Inline)]
    public void Join(int a, int b)
    {
        int rootA = Find(a);
        int rootB = Find(b);
        _parent[Math.Max(rootA, rootB)] = Math.Min(rootA, rootB);
    }
}
