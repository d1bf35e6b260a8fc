using System.Numerics;
using Pilm.Networks.Kinds;
using Pilm.Networks.Reduction;
using Pilm.Sparse;

namespace Pilm.Networks.Loops;

/// <summary>
/// The loops of a <see cref="BearingGraph"/>, whose axis is the control: an azimuth, or a line between control, joins a
/// line to it. Each loop is a sum of angles. The values are corrections to the bearings between the starting
/// coordinates, from +x towards +y.
/// </summary>
internal sealed class Bearings
{
    // In radians. Control that gives a line a worse bearing checks no angle, and its error is not linear.
    private const double MaxSigmaOfKnownBearing = 0.01;

    // A backsight is a direction or two away. More would bring the errors of other stations into a traverse.
    private const int MaxStepsToKnownBearing = 4;

    private readonly Discrepancies _discrepancies;
    private readonly Network _network;
    private readonly PlaneControl _control;
    private readonly SearchBudget _budget;
    private readonly BearingGraph _lines;
    private readonly List<Turn> _turns = [];
    private readonly LoopGraph _graph;
    private readonly PathSearch _search;
    private readonly DisjointSets _bodies;

    public Bearings(Discrepancies discrepancies, PlaneControl control, SearchBudget budget)
    {
        _discrepancies = discrepancies;
        _network = discrepancies.Network;
        _control = control;
        _budget = budget;
        int[] angles = [.. discrepancies.Observed.Where(index => _network.Observations[index].Kind.IsAngular)];
        var reduced = new ReducedObservations(_network, angles.Select(index => _network.Observations[index]));
        _lines = new BearingGraph(reduced.Turns, reduced.Bearings, _network.SetCount);
        IEnumerable<int> rows = reduced
            .Turns.Select(turn => turn.Row)
            .Concat(reduced.Bearings.Select(line => line.Row));
        foreach (var (link, index) in _lines.Links.Zip(rows.Select(row => angles[row])))
            _turns.Add(new Turn(link.From, link.To, index, _network.Observations[index].From, Observation.None));
        foreach (var ((from, to), node) in _lines.Lines)
        {
            if (IsKnown(from, to))
                _turns.Add(new Turn(LoopGraph.Control, node, Observation.None, from, to));
        }

        _graph = new LoopGraph(_lines.NodeCount, _turns.Select(turn => (turn.From, turn.To)));
        _search = new PathSearch(_graph, budget);
        Array.Fill(_search.IsOpen, true);
        _bodies = new DisjointSets(_graph.NodeCount);
        foreach (Turn turn in _turns)
            _bodies.Join(turn.From, turn.To);
    }

    public IEnumerable<Closure> Closures() => ShortLoops.Of(_graph, _budget).Select(Close);

    /// <summary>Null for a line along which no angle was measured.</summary>
    public int? NodeOf((int, int) ends) => _lines.NodeOf(ends);

    /// <summary>The same for all lines whose bearings follow from each other.</summary>
    public int BodyOf(int node) => _bodies.Find(node);

    /// <summary>Null if the way is too long to find.</summary>
    public List<Step>? Between(int line, int next) => _search.Find(line, next);

    /// <summary>Null unless a known bearing lies near.</summary>
    public List<Step>? FromKnownBearing(int line) => _search.Find(LoopGraph.Control, line, MaxStepsToKnownBearing);

    public double CorrectionAlong(List<Step> path)
    {
        double sum = 0;
        foreach (Step step in path)
            sum += step.Sign * CorrectionOf(_turns[step.Edge]);
        return sum;
    }

    /// <summary>Adds a path's errors to a misclosure that changes so much for each radian of its correction.</summary>
    public void Propagate(List<Step> path, Complex slope)
    {
        foreach (Step step in path)
        {
            Turn turn = _turns[step.Edge];
            if (turn.Observation == Observation.None)
                PropagateControl(turn, step.Sign * slope);
            else
                _discrepancies.Propagation.Add(turn.Observation, step.Sign * _network.Axes.Sense * slope);
        }
    }

    private void PropagateControl(Turn turn, Complex slope)
    {
        Complex line = KnownLine(turn.Station, turn.Target);
        _control.Propagate(turn.Target, shift => (shift / line).Imaginary * slope);
        _control.Propagate(turn.Station, shift => -(shift / line).Imaginary * slope);
    }

    private double CorrectionOf(Turn turn)
    {
        if (turn.Observation != Observation.None)
            return _network.Axes.Sense * _discrepancies[turn.Observation];
        Complex atStart = _network.Points[turn.Target].Position - _network.Points[turn.Station].Position;
        return (KnownLine(turn.Station, turn.Target) / atStart).Phase;
    }

    private Complex KnownLine(int from, int to) => _control.PositionOf(to) - _control.PositionOf(from);

    private bool IsKnown(int from, int to) =>
        _control.Has(from)
        && _control.Has(to)
        && double.Hypot(_control.SigmaOf(from), _control.SigmaOf(to))
            < MaxSigmaOfKnownBearing * KnownLine(from, to).Magnitude;

    private Closure Close(List<Step> loop)
    {
        Propagate(loop, Complex.One);
        bool isBetweenBearings = _graph.OriginOf(loop[0]) == LoopGraph.Control;

        // The stations in their order, and then the points that were only sighted.
        IEnumerable<Turn> turns = loop.Select(step => _turns[step.Edge])
            .Where(turn => turn.Observation != Observation.None);
        IEnumerable<int> sighted = turns.SelectMany(turn => _network.Observations[turn.Observation].Points);
        return _discrepancies.Propagation.Close(
            isBetweenBearings ? Condition.AnglesBetweenBearings : Condition.AngleSum,
            Angles.Wrap(CorrectionAlong(loop)),
            turns.Select(turn => turn.Station).Concat(sighted)
        );
    }

    /// <summary>An edge. That of a line between control has a target in place of an observation.</summary>
    private readonly record struct Turn(int From, int To, int Observation, int Station, int Target);
}
