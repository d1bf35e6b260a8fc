namespace Pilm.Sparse.Cholesky;

/// <summary>
/// Places fronts in work memory. Those at even and odd depths lie on two stacks, so a front is built
/// beside its children or its parent, and none is ever copied.
/// </summary>
internal sealed class FrontStacks
{
    private readonly long[] _length;
    private readonly int[] _stackOf;
    private readonly long[] _startInStack;
    private readonly long[] _top = [0, 0];
    private readonly long[] _peak = [0, 0];

    private FrontStacks(FrontPlan plan, Converter<Front, long> length)
    {
        _length = Array.ConvertAll(plan.Fronts, length);
        _stackOf = new int[plan.Fronts.Length];
        _startInStack = new long[plan.Fronts.Length];
        for (int s = _stackOf.Length - 1; s >= 0; s--)
        {
            int parent = plan.Parent[s];
            _stackOf[s] = parent < 0 ? 0 : 1 - _stackOf[parent];
        }
    }

    public long Length => _peak[0] + _peak[1];

    /// <summary>In which the pass takes the fronts.</summary>
    public List<int> Order { get; } = [];

    /// <summary>For a pass from the leaves up, in which a front is needed until its parent is assembled.</summary>
    public static FrontStacks Upwards(FrontPlan plan)
    {
        var stacks = new FrontStacks(plan, front => front.TriangleLength);
        for (int s = 0; s < plan.Fronts.Length; s++)
        {
            stacks.Push(s);
            if (plan.Parent[s] < 0)
                stacks.Pop(s);
            foreach (int child in plan.Children[s])
                stacks.Pop(child);
        }
        return stacks;
    }

    /// <summary>
    /// For a pass from the roots down, in which a front is needed until its last child has begun. That is the tallest,
    /// so that a chain of large fronts takes the room of two.
    /// </summary>
    public static FrontStacks Downwards(FrontPlan plan)
    {
        var stacks = new FrontStacks(plan, front => front.SquareLength);
        var lastChild = new int[plan.Fronts.Length];
        var pending = new Stack<int>();
        foreach (int root in plan.Children[plan.Fronts.Length])
            pending.Push(root);
        while (pending.TryPop(out int s))
        {
            stacks.Push(s);
            int parent = plan.Parent[s];
            if (parent >= 0 && lastChild[parent] == s)
                stacks.Pop(parent);
            if (plan.Children[s].IsEmpty)
            {
                stacks.Pop(s);
                continue;
            }

            lastChild[s] = Tallest(plan, plan.Children[s]);
            pending.Push(lastChild[s]);
            foreach (int child in plan.Children[s])
            {
                if (child != lastChild[s])
                    pending.Push(child);
            }
        }
        return stacks;
    }

    /// <summary>The second stack starts where the first one peaks.</summary>
    public long StartOf(int front) => _startInStack[front] + _stackOf[front] * _peak[0];

    private static int Tallest(FrontPlan plan, ReadOnlySpan<int> fronts)
    {
        int tallest = fronts[0];
        foreach (int front in fronts)
            tallest = plan.Fronts[front].Size > plan.Fronts[tallest].Size ? front : tallest;
        return tallest;
    }

    private void Push(int front)
    {
        Order.Add(front);
        int stack = _stackOf[front];
        _startInStack[front] = _top[stack];
        _top[stack] += _length[front];
        _peak[stack] = Math.Max(_peak[stack], _top[stack]);
    }

    private void Pop(int front) => _top[_stackOf[front]] -= _length[front];
}
