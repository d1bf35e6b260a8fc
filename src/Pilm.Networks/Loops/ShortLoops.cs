using Pilm.Sparse;

namespace Pilm.Networks.Loops;

/// <summary>
/// One short loop for each redundant edge. The graph is grown breadth first, and an edge that closes a loop takes the
/// shortest way back through those before it, which in a regular network is one mesh.
/// </summary>
internal static class ShortLoops
{
    /// <summary>A loop through <see cref="LoopGraph.Control"/> begins and ends there.</summary>
    public static IEnumerable<List<Step>> Of(LoopGraph graph, SearchBudget budget)
    {
        var search = new PathSearch(graph, budget);
        var joined = new DisjointSets(graph.NodeCount);
        foreach (Step step in InOrderOfGrowth(graph))
        {
            var (from, to) = (graph.OriginOf(step), graph.EndOf(step));
            if (joined.Find(from) != joined.Find(to))
                joined.Join(from, to);
            else if (search.Find(to, from) is { } back)
                yield return [step, .. back];
            else
                budget.NoteAbandoned();
            search.IsOpen[step.Edge] = true;
        }
    }

    // The control comes last, so that its errors are in no loop that closes without it.
    private static List<Step> InOrderOfGrowth(LoopGraph graph)
    {
        List<Step> order = new(graph.EdgeCount);
        List<Step> fromControl = [];
        var isReached = new bool[graph.NodeCount];
        var isJoined = new bool[graph.NodeCount];
        var waiting = new Queue<int>();
        for (int root = LoopGraph.Control + 1; root < graph.NodeCount; root++)
        {
            Reach(root);
            while (waiting.TryDequeue(out int node))
                Join(node);
        }
        order.AddRange(fromControl);
        return order;

        void Reach(int node)
        {
            if (!isReached[node])
                waiting.Enqueue(node);
            isReached[node] = true;
        }

        void Join(int node)
        {
            isJoined[node] = true;
            foreach (int number in graph.StepsFrom(node))
            {
                Step arrival = new Step(number).Reversed;
                int other = graph.OriginOf(arrival);
                if (other == LoopGraph.Control)
                    fromControl.Add(arrival);
                else if (isJoined[other])
                    order.Add(arrival);
                else
                    Reach(other);
            }
        }
    }
}
