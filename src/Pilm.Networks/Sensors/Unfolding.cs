using Pilm.Sparse;
using static Pilm.Continuation.Multistart;

namespace Pilm.Networks.Sensors;

/// <summary>
/// Lets each flip of a converged network settle. One that costs less undoes a fold, and one that costs about the same
/// is a second place of the nodes that it moves.
/// </summary>
internal sealed class Unfolding
{
    // A flip may open the way for another.
    private const int MaxRounds = 6;

    // Smaller differences in cost are what a descent leaves unfinished.
    private const double MinGain = 0.05;

    // A flip first settles by sweeps with its neighbours. If it then costs little more, so many others may give way.
    private const int Sweeps = 12;
    private const int MaxSweptNodes = 60;
    private const int NodesThatGiveWay = 60;

    // So many more nodes in a flip's part may act as a lever. Such parts settle whole.
    private const int MinNodesOfLever = 8;
    private const int WorkOfLeverNode = 100;

    // A region of so many nodes is redrawn for each so many of the network, until some in a row have gained nothing.
    private const int RedrawnNodes = 400;
    private const int NodesPerRedrawing = 500;
    private const int MaxFailures = 4;

    // At the stated noise. It is less than a half, since the node gives way to its links.
    private const double UsualCostOfLink = 0.33;

    private readonly Mesh _mesh;
    private readonly RangeFit _fit;
    private readonly Coordinates[] _positions;
    private readonly Coordinates[] _tried;
    private readonly RivalFlips _rivals;
    private bool[] _hasChanged;
    private Bodies _bodies = null!;

    public Unfolding(Mesh mesh, RangeFit fit, Placement converged)
    {
        _mesh = mesh;
        _fit = fit;
        _rivals = new RivalFlips(mesh);
        Best = converged;
        _positions = _mesh.Space.Unpack(converged.Positions);
        _tried = [.. _positions];
        _hasChanged = [.. Enumerable.Repeat(true, _mesh.Count)];
        TryFlips();
    }

    public Placement Best { get; private set; }

    /// <summary>Tries each part in which another layout differs as a flip of its own.</summary>
    public void CompareWith(IEnumerable<Placement> layouts)
    {
        foreach (Placement layout in layouts)
        {
            Coordinates[] other = _mesh.Space.Unpack(layout.Positions);
            int[] held = [.. Enumerable.Range(0, _mesh.Count).Where(IsHeld)];
            if (_bodies.IsFree)
                other = _mesh.Space.Moved(other, Indices.Gather(other, held), Indices.Gather(_positions, held));
            foreach (List<int> part in _mesh.PartsAmong(Differs))
                Try(new Flip([.. part], [.. part.Select(node => other[node])]));

            bool Differs(int node) => !IsHeld(node) && !Flips.IsSamePlace(_mesh, node, other[node], _positions[node]);
        }
        if (SettleChanges())
            TryFlips();
        TryLevers();
    }

    /// <summary>Lays out the nodes around each of the worst misfits anew, with the rest as their anchors.</summary>
    public void Redraw(Func<RangeGraph, Placement> layOut)
    {
        int regions = _mesh.Count / NodesPerRedrawing;
        for (int failures = 0; regions > 0 && failures < MaxFailures; )
        {
            var isRedrawn = new bool[_mesh.Count];
            foreach (int seed in Misfitting().Where(node => !isRedrawn[node]))
            {
                if (regions == 0 || failures == MaxFailures)
                    break;
                var region = new Submesh(_mesh, Around([seed], RedrawnNodes, int.MaxValue));
                Coordinates[] redrawn = _mesh.Space.Unpack(layOut(region.ToGraph(_positions)).Positions);
                double before = region.Cost(_positions);
                Try(new Flip([.. region.Nodes], redrawn[..region.Nodes.Count]));
                failures = region.Cost(_positions) < before - ClearlyWorse ? 0 : failures + 1;
                region.Nodes.ForEach(node => isRedrawn[node] = true);
                regions--;
            }
            if (!SettleChanges())
                return;
            TryFlips();
        }
    }

    /// <summary>The places that the ranges cannot tell from the best, for each node that has any.</summary>
    public Dictionary<int, Coordinates[]> SecondPlaces() => _rivals.PlacesBeside(_positions);

    // Each round tries all that lies near a change.
    private void TryFlips()
    {
        int round = 0;
        do
        {
            bool[] hadChanged = _hasChanged;
            _hasChanged = new bool[_mesh.Count];
            _bodies = new Bodies(_mesh, _positions);
            foreach (Flip outdated in _rivals.Remove(node => hadChanged[node]))
                Try(outdated, _ => true, []);
            foreach (Flip flip in new Flips(_mesh, _positions, _bodies).All(node => !hadChanged[node]))
                Try(flip);
            round++;
        } while (SettleChanges() && round < MaxRounds);
    }

    // A small flip at a neck may fit only once whole bodies have swung round, which no sweep shows.
    private void TryLevers()
    {
        double nodesLeft = _fit.Budget.Work / WorkOfLeverNode;
        foreach (Flip flip in new Flips(_mesh, _positions, _bodies).All(_ => false))
        {
            if (flip.Part.Count < flip.Nodes.Length + MinNodesOfLever || flip.Part.Count > nodesLeft)
                continue;
            nodesLeft -= flip.Part.Count;
            Try(flip, _ => true, flip.Part);
        }
        if (SettleChanges())
            TryFlips();
    }

    // The worst first, against the usual node.
    private IEnumerable<int> Misfitting()
    {
        int[] nodes = [.. Enumerable.Range(0, _mesh.Count)];
        double[] costs = Array.ConvertAll(nodes, node =>
            Mesh.Cost(_positions[node], _mesh[node], _positions) / Math.Max(1, _mesh[node].Length)
        );
        double limit = RaisedSigmas * RaisedSigmas / 2 * Math.Max(1, Robust.Median(costs) / UsualCostOfLink);
        return nodes.Where(node => costs[node] > limit && !IsHeld(node)).OrderByDescending(node => costs[node]);
    }

    // Returns whether there were any.
    private bool SettleChanges()
    {
        if (!_hasChanged.Contains(true))
            return false;
        Best = _fit.Settle(Best with { Positions = _mesh.Space.Pack(_positions) });
        _mesh.Space.Unpack(Best.Positions).CopyTo(_positions, 0);
        _positions.CopyTo(_tried, 0);
        return true;
    }

    private bool IsHeld(int node) => _mesh.IsAnchor[node] || (_bodies.IsFree && _bodies.IsGround(node));

    // The nodes themselves, and then the nearest that can move.
    private List<int> Around(int[] nodes, int more, int maxRings)
    {
        List<int> around = [.. nodes];
        HashSet<int> taken = [.. nodes];
        for (int ring = 0, at = 0; ring < maxRings && at < around.Count; ring++)
        {
            for (int end = around.Count; at < end; at++)
            {
                foreach (Neighbour other in _mesh[around[at]])
                {
                    if (around.Count < nodes.Length + more && !IsHeld(other.Node) && taken.Add(other.Node))
                        around.Add(other.Node);
                }
            }
        }
        return around;
    }

    private void Try(Flip flip) => Try(flip, near => flip.Nodes.Length > MaxSweptNodes || MayRival(flip, near), []);

    private void Try(Flip flip, Predicate<Submesh> isPromising, List<int> alsoFree)
    {
        _fit.Budget.ThrowIfStopped();
        foreach (var (node, position) in flip.Nodes.Zip(flip.Positions))
            _tried[node] = position;
        var near = new Submesh(_mesh, Around(flip.Nodes, MaxSweptNodes, maxRings: 1));
        if (isPromising(near))
        {
            List<int> givingWay = Around(flip.Nodes, NodesThatGiveWay + 3 * flip.Nodes.Length, int.MaxValue);
            near = new Submesh(_mesh, [.. near.Nodes.Union(alsoFree).Union(givingWay)]);
            near.Settle(_tried, _fit.Budget);
            Judge(near);
        }
        foreach (int node in near.Nodes)
            _tried[node] = _positions[node];
    }

    private bool MayRival(Flip flip, Submesh near)
    {
        for (int sweep = 0; sweep < Sweeps; sweep++)
            Sweep(flip.Nodes);
        double before = near.Cost(_positions);
        if (!HasNewPlace() || near.Cost(_tried) - before > 5 * Bodies.SureCost)
            return false;
        for (int sweep = 0; sweep < Sweeps; sweep++)
            Sweep(near.Nodes);
        return HasNewPlace() && near.Cost(_tried) - before < Bodies.SureCost / 2;

        bool HasNewPlace() => Array.Exists(flip.Nodes, node => IsElsewhere(node) && !_rivals.Has(node, _tried[node]));
    }

    private void Sweep(IEnumerable<int> nodes)
    {
        foreach (int node in nodes)
            _tried[node] = _mesh.Step(_tried[node], _mesh[node], _tried);
    }

    private bool IsElsewhere(int node) => !Flips.IsSamePlace(_mesh, node, _positions[node], _tried[node]);

    private void Judge(Submesh near)
    {
        int[] moved = [.. near.Nodes.Where(IsElsewhere)];
        if (moved.Length == 0)
            return;
        double before = near.Cost(_positions);
        double after = near.Cost(_tried);

        // Where the ranges scatter far more than they should, a difference in cost says as much less.
        double extra = (after - before) / Math.Max(1, Math.Min(before, after) / near.Redundancy);
        if (!(extra < ClearlyWorse))
            return;
        bool isRival = extra > -ClearlyWorse && near.CostBetween(_positions, _tried) > Math.Max(before, after);
        int preference = isRival ? PreferenceOfStarts(moved) : 0;
        bool isTaken = preference > 0 || (preference == 0 && after < before - MinGain);
        if (isRival && preference == 0)
            _rivals.Add(
                new Flip(moved, Indices.Gather(isTaken ? _positions : _tried, moved)),
                isTaken ? -extra : extra
            );
        if (!isTaken)
            return;
        foreach (int node in near.Nodes)
            _positions[node] = _tried[node];
        foreach (int node in Around(moved, int.MaxValue / 2, maxRings: 1))
            _hasChanged[node] = true;
    }

    // 1 if the coordinates that some nodes were given lie clearly nearer to the tried places, and −1 if further.
    private int PreferenceOfStarts(int[] moved)
    {
        double gain = moved.Sum(node => GapToStart(node, _positions) - GapToStart(node, _tried));
        return Math.Abs(gain) > ClearlyWorse * _mesh.UsualSigma ? Math.Sign(gain) : 0;
    }

    private double GapToStart(int node, Coordinates[] at)
    {
        Coordinates gap = at[node] - _mesh.Given[node];
        return Math.Sqrt(((double[])[gap.X, gap.Y, gap.Z]).Where(double.IsFinite).Sum(part => part * part));
    }
}
