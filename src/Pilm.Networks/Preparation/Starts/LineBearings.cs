using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pilm.Networks.Kinds;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>
/// The bearings of sighted lines from the angles alone. Bearings taken from derived positions would feed the errors of
/// those back into the next, and grow without bound.
/// </summary>
internal sealed class LineBearings
{
    /// <summary>The part whose bearings are true ones. Those of any other are right only among themselves.</summary>
    public const int OrientedPart = 0;

    /// <summary>More than any survey's angles drift. A smaller mistake does a start no harm.</summary>
    public const double MaxDrift = 3 * Angles.Degree;

    // The nodes are the x axis, the zero of each set, and then each line from its lower point to its higher.
    private const int AxisNode = OrientedPart;
    private const int FirstSetNode = 1;

    private readonly Dictionary<(int Low, int High), int> _nodeOfLine;
    private readonly int _firstLineNode;
    private readonly Differences _solved;

    [MethodImpl(Hot)]
    public LineBearings(List<TurnClue> turns, BearingClue[] bearings, int setCount)
    {
        _nodeOfLine = new(turns.Count + bearings.Length);
        _firstLineNode = FirstSetNode + setCount;
        var links = new Difference[turns.Count + bearings.Length];
        int count = 0;
        foreach (var (station, from, to, angle) in turns)
        {
            double turn = angle + Reversal(station, from) - Reversal(station, to);
            links[count++] = new Difference(NodeOf(station, from), NodeOf(station, to), turn, MaxDrift);
        }
        foreach (var (from, to, bearing) in bearings)
        {
            var target = Aim.Target(to);
            links[count++] = new Difference(AxisNode, NodeOf(from, target), bearing - Reversal(from, target), MaxDrift);
        }
        _solved = new Differences(_firstLineNode + _nodeOfLine.Count, links, Carried.Bearings);
    }

    /// <summary>Parts are numbered below this.</summary>
    public int PartLimit => _solved.PartOf.Length;

    /// <summary>Null for a line that nobody has sighted.</summary>
    public (int Part, double Bearing)? Of(Leg leg)
    {
        if (!_nodeOfLine.TryGetValue(leg.Ends, out int node))
            return null;
        double bearing = (_solved.Values[node] - _solved.Values[AxisNode]).Real;
        return (_solved.PartOf[node], bearing + Reversal(leg.From, Aim.Target(leg.To)));
    }

    private static double Reversal(int station, Aim aim) => aim.IsTarget && aim.Index < station ? Math.PI : 0;

    [MethodImpl(Inline)]
    private int NodeOf(int station, Aim aim)
    {
        if (!aim.IsTarget)
            return FirstSetNode + aim.Index;
        var line = (Math.Min(station, aim.Index), Math.Max(station, aim.Index));
        ref int node = ref CollectionsMarshal.GetValueRefOrAddDefault(_nodeOfLine, line, out bool isKnown);
        if (!isKnown)
            node = _firstLineNode + _nodeOfLine.Count - 1;
        return node;
    }
}
