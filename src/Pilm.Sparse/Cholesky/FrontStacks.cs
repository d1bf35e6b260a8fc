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

    /// <summary>For a pass from the roots down, in which a front is needed until its first child is done.</summary>
    public static FrontStacks Downwards(FrontPlan plan)
    {
        var stacks = new FrontStacks(plan, front => front.SquareLength);
        for (int s = plan.Fronts.Length - 1; s >= 0; s--)
        {
            stacks.Push(s);
            if (plan.Children[s].IsEmpty)
                stacks.Pop(s);
            int parent = plan.Parent[s];
            if (parent >= 0 && plan.Children[parent][0] == s)
                stacks.Pop(parent);
        }
        return stacks;
    }

    /// <summary>The second stack starts where the first one peaks.</summary>
    public long StartOf(int front) => _startInStack[front] + _stackOf[front] * _peak[0];

    private void Push(int front)
    {
        int stack = _stackOf[front];
        _startInStack[front] = _top[stack];
        _top[stack] += _length[front];
        _peak[stack] = Math.Max(_peak[stack], _top[stack]);
    }

    private void Pop(int front) => _top[_stackOf[front]] -= _length[front];
}
