namespace Pilm.Networks.Loops;

/// <summary>Finds the chains of legs that angles join, and that return to their start or run between control.</summary>
internal sealed class Traverses
{
    private readonly Discrepancies _discrepancies;
    private readonly PlaneControl _control;
    private readonly Bearings _bearings;
    private readonly SearchBudget _budget;
    private readonly Leg[] _legs;

    // A point is one node for each body of lines that it is on, so that no loop turns where no angle was measured.
    private readonly Dictionary<(int Point, int Body), int> _nodes = [];
    private readonly List<int> _pointOfNode = [Observation.None];
    private readonly List<int?> _lineOfLeg = [];

    public Traverses(Discrepancies discrepancies, PlaneControl control, Bearings bearings, SearchBudget budget)
    {
        _discrepancies = discrepancies;
        _control = control;
        _bearings = bearings;
        _budget = budget;
        _legs = [.. new Legs(discrepancies).All()];
    }

    public IEnumerable<Closure> Closures()
    {
        LoopGraph graph = BuildGraph();
        foreach (List<Step> loop in ShortLoops.Of(graph, _budget))
        {
            TraverseLeg[] legs = [.. loop.Where(step => step.Edge < _legs.Length).Select(step => LegOf(step, graph))];
            var traverse = new Traverse(legs, _discrepancies, _bearings, _control);
            bool isBetweenControl = legs.Length < loop.Count;
            if ((isBetweenControl ? traverse.CloseOnControl() : traverse.CloseOnItself()) is { } closure)
                yield return closure;
            else
                _budget.NoteAbandoned();
        }
    }

    private TraverseLeg LegOf(Step step, LoopGraph graph) =>
        new(
            _legs[step.Edge],
            _pointOfNode[graph.OriginOf(step)],
            _pointOfNode[graph.EndOf(step)],
            _lineOfLeg[step.Edge]
        );

    private LoopGraph BuildGraph()
    {
        List<(int From, int To)> edges = [];
        Dictionary<(int, int), int> loneLines = [];
        foreach (Leg leg in _legs)
        {
            Observation distance = _discrepancies.Network.Observations[leg.Distance];
            int? line = _bearings.NodeOf(distance.Ends);
            if (line is null)
                loneLines.TryAdd(distance.Ends, ~loneLines.Count);
            int body = line is int node ? _bearings.BodyOf(node) : loneLines[distance.Ends];
            _lineOfLeg.Add(line);
            edges.Add((AddNode(distance.From, body), AddNode(distance.To, body)));
        }
        for (int node = LoopGraph.Control + 1; node < _pointOfNode.Count; node++)
        {
            if (_control.Has(_pointOfNode[node]))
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
