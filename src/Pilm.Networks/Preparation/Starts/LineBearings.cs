using Pilm.Networks.Kinds;
using Pilm.Networks.Reduction;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>
/// The bearings of sighted lines from the angles alone. Bearings taken from derived positions would feed the errors of
/// those back into the next, and grow without bound.
/// </summary>
internal sealed class LineBearings
{
    /// <summary>The part whose bearings are true ones. Those of any other are right only among themselves.</summary>
    public const int OrientedPart = BearingGraph.Axis;

    /// <summary>More than any survey's angles drift. A smaller mistake does a start no harm.</summary>
    public const double MaxDrift = 3 * Angles.Degree;

    private readonly BearingGraph _graph;
    private readonly Differences _solved;

    public LineBearings(List<ReducedTurn> turns, ReducedBearing[] bearings, int setCount)
    {
        _graph = new BearingGraph(turns, bearings, setCount);
        Difference[] links = Array.ConvertAll(_graph.Links, link => new Difference(
            link.From,
            link.To,
            link.Angle,
            MaxDrift
        ));
        _solved = new Differences(_graph.NodeCount, links, Carried.Bearings);
    }

    /// <summary>Parts are numbered below this.</summary>
    public int PartLimit => _graph.NodeCount;

    /// <summary>Null for a line that nobody has sighted.</summary>
    public (int Part, double Bearing)? Of(PlaneLength leg)
    {
        if (_graph.NodeOf(leg.Ends) is not int node)
            return null;
        double bearing = (_solved.Values[node] - _solved.Values[BearingGraph.Axis]).Real;
        return (_solved.PartOf[node], bearing + BearingGraph.Reversal(leg.From, leg.To));
    }
}
