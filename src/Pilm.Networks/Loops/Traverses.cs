namespace Pilm.Networks.Loops;

/// <summary>Finds the chains of legs that angles join, and that return to their start or run between control.</summary>
internal sealed class Traverses(
    Discrepancies discrepancies,
    PlaneControl control,
    Bearings bearings,
    SearchBudget budget
)
{
    private readonly Leg[] _legs = [.. new Legs(discrepancies).All()];

    // A point is one node for each body of lines that it is on, so that no loop turns where no angle was measured.
    private readonly Dictionary<(int Point, int Body), int> _nodes = [];
    private readonly List<int> _pointOfNode = [Observation.None];

    public IEnumerable<Closure> Closures()
    {
        LoopGraph graph = BuildGraph();
        foreach (List<Step> loop in ShortLoops.Of(graph, budget))
        {
            TraverseLeg[] legs = [.. loop.Where(step => step.Edge < _legs.Length).Select(step => LegOf(step, graph))];
            var traverse = new Traverse(legs, discrepancies, bearings, control);
            bool isBetweenControl = legs.Length < loop.Count;
            if ((isBetweenControl ? traverse.CloseOnControl() : traverse.CloseOnItself()) is { } closure)
                yield return closure;
            else
                budget.NoteAbandoned();
        }
    }

    private TraverseLeg LegOf(Step step, LoopGraph graph) =>
        new(
            _legs[step.Edge],
            _pointOfNode[graph.OriginOf(step)],
            _pointOfNode[graph.EndOf(step)],
            bearings.NodeOf(discrepancies.Network.Observations[_legs[step.Edge].Distance].Ends)
        );

    private LoopGraph BuildGraph()
    {
        List<(int From, int To)> edges = [];
        Dictionary<(int, int), int> loneLines = [];
        foreach (Leg leg in _legs)
        {
            Observation distance = discrepancies.Network.Observations[leg.Distance];
            int? line = bearings.NodeOf(distance.Ends);
            if (line is null)
                loneLines.TryAdd(distance.Ends, ~loneLines.Count);
            int body = line is int node ? bearings.BodyOf(node) : loneLines[distance.Ends];
            edges.Add((AddNode(distance.From, body), AddNode(distance.To, body)));
        }
        for (int node = LoopGraph.Control + 1; node < _pointOfNode.Count; node++)
        {
            if (control.Has(_pointOfNode[node]))
                edges.Add((LoopGraph.Control, node));
        }
        return new LoopGraph(_pointOfNode.Count, edges);
    }

    private int AddNode(int point, int body)
    {
        if (_nodes.TryAdd((point, body), _pointOfNode.Count))
            _pointOfNode.Add(point);
        return _nodes[(point, body)];
    }
}
