namespace Pilm.Sparse;

/// <summary>Union-find. Each set is named by its lowest member.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] _parent = Indices.Identity(count);

    public int Find(int member)
    {
        while (_parent[member] != member)
            member = _parent[member] = _parent[_parent[member]];
        return member;
    }

    public void Join(int a, int b)
    {
        (a, b) = (Find(a), Find(b));
        _parent[Math.Max(a, b)] = Math.Min(a, b);
    }
}
