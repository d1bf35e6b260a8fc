using System.Numerics;
using Pilm.Networks.Kinds;
using Pilm.Networks.Reduction;
using Pilm.Sparse;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>
/// Places the large rigid bodies of a network all at once. A line with a length and a bearing is a vector, and vectors
/// give positions by a linear problem, in which nothing drifts.
/// </summary>
internal sealed class Skeleton(Network network, bool mayChooseFrame, int threads)
{
    // A smaller body is placed point by point, which can use all that is known of it.
    public const int MinPoints = 100;

    // Of a vector's length. Drift seldom comes near it, and the adjustment copes with a smaller mistake.
    private const double ToleranceShare = 0.25;

    // A known point that the body misses by this many times the usual gap is wrong itself, and holds nothing.
    private const double MaxGapOfTie = 10;

    private const int None = -1;

    private readonly Point[] _points = network.Points;
    private readonly int[] _local = Indices.Filled(network.Points.Length, None);
    private int _knownCount = network.Points.Count(point => point.HasPlane);

    public void Derive(ReducedObservations reduced)
    {
        var plane = new PlaneObservations(network, reduced);
        var lines = new BearingGraph(reduced.Turns, plane.Bearings, network.SetCount);

        // Bearings taken from derived positions would feed the errors of those back into the next, without bound.
        var bearings = new Differences(lines.NodeCount, lines.Links, Carried.Bearings);
        var vectors = new Growable<Difference>(plane.Legs.Count);
        var parts = new Growable<int>(plane.Legs.Count);
        foreach (PlaneLength leg in plane.Legs)
        {
            if (lines.NodeOf(leg.Ends) is not int line)
                continue;
            double bearing = (bearings.Values[line] - bearings.Values[BearingGraph.Axis]).Real;
            var vector = Complex.FromPolarCoordinates(leg.Length, bearing + BearingGraph.Reversal(leg.From, leg.To));
            vectors.Add(new Difference(leg.From, leg.To, vector, ToleranceShare * leg.Length));
            parts.Add(bearings.PartOf[line]);
        }

        foreach (var (part, ofPart) in LargeGroups(vectors.Finish(), parts.Items, lines.NodeCount))
            PlaceBodies(ofPart, isOriented: part == BearingGraph.Axis);
    }

    // The largest first.
    private static (int Key, Difference[] Vectors)[] LargeGroups(
        Difference[] vectors,
        ReadOnlySpan<int> keys,
        int limit
    )
    {
        IndexLists groups = Indices.GroupByKey(keys, limit);
        IEnumerable<int> large = Enumerable.Range(0, limit).Where(key => groups[key].Length >= MinPoints);
        return
        [
            .. large
                .OrderByDescending(key => groups[key].Length)
                .Select(key => (key, Indices.Gather(vectors, groups[key]))),
        ];
    }

    // Changes the vectors, and returns the former number of each node.
    private static int[] Renumber(Difference[] vectors, int[] local)
    {
        List<int> nodes = [];
        foreach (ref Difference vector in vectors.AsSpan())
            vector = vector with { From = Number(vector.From), To = Number(vector.To) };
        foreach (int node in nodes)
            local[node] = None;
        return [.. nodes];

        int Number(int node)
        {
            if (local[node] == None)
            {
                local[node] = nodes.Count;
                nodes.Add(node);
            }
            return local[node];
        }
    }

    private void PlaceBodies(Difference[] vectors, bool isOriented)
    {
        int[] points = Renumber(vectors, _local);
        var solved = new Differences(points.Length, vectors, Carried.Positions);
        Difference[] sound = Array.FindAll(vectors, solved.Agrees);
        int[] bodies = Array.ConvertAll(sound, vector => solved.PartOf[vector.From]);
        foreach (var (_, ofBody) in LargeGroups(sound, bodies, points.Length))
        {
            int[] nodes = Renumber(ofBody, _local);
            Place(Indices.Gather(points, nodes), Indices.Gather(solved.Values, nodes), ofBody, isOriented);
        }
    }

    private void Place(int[] points, Complex[] own, Difference[] vectors, bool isOriented)
    {
        int[] tied = [.. Enumerable.Range(0, points.Length).Where(node => _points[points[node]].HasPlane)];
        bool isHeld = tied.Length >= (isOriented ? 1 : Similarity.MinTies);
        if (tied.Length == points.Length || !(isHeld || (mayChooseFrame && tied.Length == _knownCount)))
            return;

        Tie[] ties = Array.ConvertAll(tied, node => new Tie(own[node], _points[points[node]].Position));
        Similarity onto = isOriented ? Similarity.Shift(ties) : Similarity.Fit(ties, keepsScale: true);
        Complex[] positions = Array.ConvertAll(own, onto.Apply);
        foreach (ref Difference vector in vectors.AsSpan())
            vector = vector with { Value = onto.Factor * vector.Value };

        double usualGap = Robust.Median(ties.Select(onto.GapAt).DefaultIfEmpty());
        int[] held = [.. tied.Where((_, i) => onto.GapAt(ties[i]) <= MaxGapOfTie * usualGap + vectors[0].Tolerance)];
        foreach (int node in held)
            positions[node] = _points[points[node]].Position;

        positions = VectorFit.Solve(positions, held is [] ? [0] : held, vectors, threads);
        foreach (var (point, position) in points.Zip(positions))
        {
            if (!_points[point].LacksPlane)
                continue;
            _points[point].Position = position;
            _knownCount++;
        }
    }
}
