using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Loops;

/// <summary>
/// Finds the path of the fewest edges, breadth first from both ends. The cheaper end goes on, so a node with thousands
/// of edges is met, and not searched.
/// </summary>
internal sealed class PathSearch(LoopGraph graph, SearchBudget budget)
{
    // Each side of each search has a mark of its own, so nothing has to be cleared.
    private readonly int[] _marks = new int[graph.NodeCount];
    private readonly Step[] _arrivals = new Step[graph.NodeCount];
    private readonly Side _start = new();
    private readonly Side _goal = new();
    private int _lastMark;

    /// <summary>For each edge, whether a path may use it.</summary>
    public bool[] IsOpen { get; } = new bool[graph.EdgeCount];

    /// <summary>Null if there is none within the budget.</summary>
    public List<Step>? Find(int from, int to, int maxLength = int.MaxValue)
    {
        if (from == to)
            return [];
        Begin(_start, from);
        Begin(_goal, to);
        long steps = 0;
        Step? bridge = null;
        for (int length = 0; bridge is null && length < maxLength; length++)
        {
            var (side, other) = _start.Cost <= _goal.Cost ? (_start, _goal) : (_goal, _start);
            if (side.Cost == 0 || steps + side.Cost > budget.Limit)
                break;
            steps += side.Cost;
            bridge = Advance(side, other);
            if (side == _goal)
                bridge = bridge?.Reversed;
        }
        budget.Spend(steps);
        return bridge is { } found ? PathOver(found, from, to) : null;
    }

    private void Begin(Side side, int node)
    {
        side.Mark = ++_lastMark;
        side.Reached.Clear();
        side.FrontStart = 0;
        side.Cost = 0;
        Reach(side, node);
    }

    [MethodImpl(Inline)]
    private void Reach(Side side, int node)
    {
        _marks[node] = side.Mark;
        side.Reached.Add(node);
        side.Cost += graph.StepsFrom(node).Length;
    }

    // Returns the step on which it meets the other side, if it does.
    [MethodImpl(Hot)]
    private Step? Advance(Side side, Side other)
    {
        int frontEnd = side.Reached.Count;
        side.Cost = 0;
        for (; side.FrontStart < frontEnd; side.FrontStart++)
        {
            foreach (int number in graph.StepsFrom(side.Reached[side.FrontStart]))
            {
                var step = new Step(number);
                int next = graph.EndOf(step);
                if (!IsOpen[step.Edge] || _marks[next] == side.Mark)
                    continue;
                if (_marks[next] == other.Mark)
                    return step;
                _arrivals[next] = step;
                Reach(side, next);
            }
        }
        return null;
    }

    private List<Step> PathOver(Step bridge, int from, int to)
    {
        List<Step> path = [bridge];
        while (graph.OriginOf(path[^1]) != from)
            path.Add(_arrivals[graph.OriginOf(path[^1])]);
        path.Reverse();
        while (graph.EndOf(path[^1]) != to)
            path.Add(_arrivals[graph.EndOf(path[^1])].Reversed);
        return path;
    }

    private sealed class Side
    {
        public int Mark { get; set; }

        public List<int> Reached { get; } = [];

        /// <summary>The nodes from here on have not been left yet.</summary>
        public int FrontStart { get; set; }

        /// <summary>How many edges those have.</summary>
        public long Cost { get; set; }
    }
}
