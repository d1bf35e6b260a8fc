using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Continuation;

/// <summary>Spanning trees of a pose graph, breadth first from its roots.</summary>
internal sealed class PoseForest
{
    private readonly int[] _ends;

    // In the order of the search, the place in the ends of each pose that is no root.
    private readonly List<int> _reached = [];

    /// <param name="ends">The two poses of each edge.</param>
    /// <param name="isHeld">For each variable. A part without a held pose has its first one as a root.</param>
    public PoseForest(int[] ends, bool[] isHeld)
    {
        _ends = ends;
        IsRoot = [.. isHeld];
        IndexLists endsOf = Indices.GroupByKey(ends, isHeld.Length);
        bool[] isSeen = [.. isHeld];
        var queue = new Queue<int>(Enumerable.Range(0, isHeld.Length).Where(v => isHeld[v]));
        Search();
        for (int v = 0; v < isHeld.Length; v++)
        {
            if (isSeen[v])
                continue;
            IsRoot[v] = isSeen[v] = true;
            queue.Enqueue(v);
            Search();
        }

        void Search()
        {
            while (queue.TryDequeue(out int pose))
            {
                foreach (int end in endsOf[pose])
                {
                    int other = ends[end ^ 1];
                    if (isSeen[other])
                        continue;
                    isSeen[other] = true;
                    _reached.Add(end ^ 1);
                    queue.Enqueue(other);
                }
            }
        }
    }

    /// <summary>Also true for a variable without edges.</summary>
    public bool[] IsRoot { get; }

    /// <summary>The largest angle that these turns of the edges add up to, from a root or round a loop.</summary>
    public double LargestSum(Vector3D[] turns)
    {
        var sums = new Vector3D[IsRoot.Length];
        foreach (int end in _reached)
            sums[_ends[end]] = sums[_ends[end ^ 1]] + (end % 2 == 1 ? 1 : -1) * turns[end / 2];

        double largest = sums.Max(sum => sum.Length);
        for (int edge = 0; edge < turns.Length; edge++)
            largest = Math.Max(largest, (sums[_ends[2 * edge]] + turns[edge] - sums[_ends[2 * edge + 1]]).Length);
        return largest;
    }
}
