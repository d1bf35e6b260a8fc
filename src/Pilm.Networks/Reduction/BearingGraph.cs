using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pilm.Networks.Kinds;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Reduction;

/// <summary>
/// How horizontal angles carry a bearing from line to line. The nodes are the x axis, the zero of each direction set,
/// and then each sighted line, from its lower point to its higher.
/// </summary>
internal sealed class BearingGraph
{
    public const int Axis = 0;

    /// <summary>More than any survey's angles drift. A smaller mistake does a start no harm.</summary>
    public const double MaxDrift = 3 * Angles.Degree;

    private readonly Dictionary<(int Low, int High), int> _nodeOfLine;
    private readonly int _firstLineNode;

    [MethodImpl(Hot)]
    public BearingGraph(List<ReducedTurn> turns, List<ReducedBearing> bearings, int setCount)
    {
        _nodeOfLine = new(turns.Count + bearings.Count);
        _firstLineNode = NodeOfSet(setCount);
        Links = new Difference[turns.Count + bearings.Count];
        int count = 0;
        foreach (var (station, from, to, angle, _) in turns)
        {
            double turn = angle + Reversal(station, from) - Reversal(station, to);
            Links[count++] = new Difference(Add(station, from), Add(station, to), turn, MaxDrift);
        }
        foreach (var (from, to, bearing, _) in bearings)
            Links[count++] = new Difference(Axis, Add(from, Aim.Target(to)), bearing - Reversal(from, to), MaxDrift);
    }

    /// <summary>One for each turn, and then for each bearing.</summary>
    public Difference[] Links { get; }

    public int NodeCount => _firstLineNode + _nodeOfLine.Count;

    /// <summary>Each sighted line's node.</summary>
    public IReadOnlyDictionary<(int Low, int High), int> Lines => _nodeOfLine;

    public static int NodeOfSet(int set) => Axis + 1 + set;

    /// <summary>What a sight's bearing has more than that of its line.</summary>
    public static double Reversal(int from, int to) => to < from ? Math.PI : 0;

    /// <summary>Null for a line that nobody has sighted.</summary>
    public int? NodeOf((int Low, int High) ends) => _nodeOfLine.TryGetValue(ends, out int node) ? node : null;

    private static double Reversal(int station, Aim aim) => aim.IsTarget ? Reversal(station, aim.Index) : 0;

    [MethodImpl(Inline)]
    private int Add(int station, Aim aim)
    {
        if (!aim.IsTarget)
            return NodeOfSet(aim.Index);
        var line = (Math.Min(station, aim.Index), Math.Max(station, aim.Index));
        ref int node = ref CollectionsMarshal.GetValueRefOrAddDefault(_nodeOfLine, line, out bool isKnown);
        if (!isKnown)
            node = NodeCount - 1;
        return node;
    }
}
