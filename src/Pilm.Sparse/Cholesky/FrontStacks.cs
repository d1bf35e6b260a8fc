namespace Pilm.Sparse.Cholesky;

/// <summary>
/// Places fronts in work memory. Those at even and odd depths lie on two stacks, so a front is built
/// beside its children or its parent, and none is ever copied.
/// </summary>
internal sealed class FrontStacks
{
    private readonly FrontPlan _plan;
    private readonly int[] _stackOf;
    private readonly long[] _start,
        _top = [0, 0],
        _peak = [0, 0];

    public FrontStacks(FrontPlan plan)
    {
        (_plan, _stackOf, _start) = (plan, new int[plan.Fronts.Length], new long[plan.Fronts.Length]);
        for (int s = _stackOf.Length - 1; s >= 0; s--)
            _stackOf[s] = plan.Parent[s] < 0 ? 0 : 1 - _stackOf[plan.Parent[s]];
    }

    public long Length => _peak[0] + _peak[1];

    /// <summary>For a pass from the roots down, in which a front is needed until its first child is done.</summary>
    public static FrontStacks Downwards(FrontPlan plan)
    {
        var stacks = new FrontStacks(plan);
        for (int s = plan.Fronts.Length - 1; s >= 0; s--)
        {
            stacks.Push(s);
            if (plan.Children[s].IsEmpty)
                stacks.Pop(s);
            if (plan.Parent[s] >= 0 && plan.Children[plan.Parent[s]][0] == s)
                stacks.Pop(plan.Parent[s]);
        }
        return stacks;
    }

    public void Push(int front)
    {
        int stack = _stackOf[front];
        _start[front] = _top[stack];
        _peak[stack] = Math.Max(_peak[stack], _top[stack] += _plan.Fronts[front].WorkLength);
    }

    public void Pop(int front) => _top[_stackOf[front]] -= _plan.Fronts[front].WorkLength;

    /// <summary>Valid once every front has been pushed.</summary>
    public long StartOf(int front) => _start[front] + _stackOf[front] * _peak[0];
}
