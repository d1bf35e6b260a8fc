namespace Pilm.Sparse.Partitioning;

/// <summary>An edge between the two sides of a cut.</summary>
internal readonly record struct CutEdge(int Left, int Right);

/// <summary>
/// The fewest vertices that touch every edge of a cut, and so the smallest separator within it. By König's theorem
/// they follow from a maximum matching.
/// </summary>
internal sealed class VertexCover
{
    private const int Nobody = -1;

    // Both sides are numbered from zero here.
    private readonly int[] _left;
    private readonly int[] _right;
    private readonly IndexLists _neighbours;
    private readonly int[] _mateOfLeft;
    private readonly int[] _mateOfRight;

    // For each right vertex, the left one from which the last search reached it.
    private readonly int[] _reachedFrom;

    private VertexCover(List<CutEdge> edges)
    {
        (_left, int[] leftEnds) = Renumber(edges.ConvertAll(edge => edge.Left));
        (_right, int[] rightEnds) = Renumber(edges.ConvertAll(edge => edge.Right));
        IndexLists edgesAt = Indices.GroupByKey(leftEnds, _left.Length);
        _neighbours = edgesAt with { Items = Indices.Gather(rightEnds, edgesAt.Items) };
        _mateOfLeft = Indices.Filled(_left.Length, Nobody);
        _mateOfRight = Indices.Filled(_right.Length, Nobody);
        _reachedFrom = new int[_right.Length];
    }

    public static List<int> Of(List<CutEdge> edges)
    {
        var cover = new VertexCover(edges);
        bool hasGrown = true;
        while (hasGrown)
            hasGrown = cover.Augment();
        return cover.Vertices();
    }

    private static (int[] Vertices, int[] Ends) Renumber(List<int> ends)
    {
        Dictionary<int, int> numberOf = [];
        List<int> vertices = [];
        var numbers = new int[ends.Count];
        for (int i = 0; i < numbers.Length; i++)
        {
            if (numberOf.TryAdd(ends[i], vertices.Count))
                vertices.Add(ends[i]);
            numbers[i] = numberOf[ends[i]];
        }
        return ([.. vertices], numbers);
    }

    // One search from each unmatched left vertex. They share their marks, so together they cross each edge once.
    private bool Augment()
    {
        Array.Fill(_reachedFrom, Nobody);
        var frontier = new Queue<int>();
        bool hasGrown = false;
        for (int left = 0; left < _left.Length; left++)
        {
            if (_mateOfLeft[left] != Nobody)
                continue;
            int end = FindUnmatchedRight(left, frontier);
            hasGrown |= end != Nobody;
            FlipPath(end);
        }
        return hasGrown;
    }

    // Breadth first, along edges that are unmatched and matched by turns.
    private int FindUnmatchedRight(int start, Queue<int> frontier)
    {
        frontier.Clear();
        frontier.Enqueue(start);
        while (frontier.TryDequeue(out int left))
        {
            foreach (int right in _neighbours[left])
            {
                if (_reachedFrom[right] != Nobody)
                    continue;
                _reachedFrom[right] = left;
                if (_mateOfRight[right] == Nobody)
                    return right;
                frontier.Enqueue(_mateOfRight[right]);
            }
        }
        return Nobody;
    }

    private void FlipPath(int right)
    {
        while (right != Nobody)
        {
            int left = _reachedFrom[right];
            int formerMate = _mateOfLeft[left];
            _mateOfLeft[left] = right;
            _mateOfRight[right] = left;
            right = formerMate;
        }
    }

    // Of each matched edge: its right end if the last, fruitless search reached that, and otherwise its left.
    private List<int> Vertices()
    {
        List<int> cover = [];
        for (int right = 0; right < _right.Length; right++)
        {
            int left = _mateOfRight[right];
            if (left != Nobody)
                cover.Add(_reachedFrom[right] != Nobody ? _right[right] : _left[left]);
        }
        return cover;
    }
}
