using System.Numerics;
using Pilm.Sparse;

namespace Pilm.Maps.Topology;

/// <summary>
/// Moves adjusted vertices as little as it can, so that those on a side stay on it and no parcel crosses itself.
/// </summary>
internal sealed class Mender
{
    /// <summary>In metres. The survey refutes a shape that would move a measured vertex farther.</summary>
    public const double MaxMeasuredMove = 0.1;

    // In metres. Only their ratios count. A measured vertex gives way little, and control least.
    private const double MinDrawnSigma = 0.05;
    private const double MinMeasuredSigma = 0.003;
    private const double MaxMeasuredSigma = 0.01;
    private const double ShareOfMeasuredSigma = 0.1;
    private const double RigidSigma = 1e-4;

    // After the first, a parcel that is still broken keeps its old shape.
    private const int GentleRounds = 8;
    private const int MaxRounds = 40;

    private readonly Drawing _drawing;
    private readonly Complex[] _old;
    private readonly Complex[] _positions;
    private readonly double[] _sigmas;
    private readonly Dictionary<Condition, double> _conditions = [];
    private readonly DisjointSets _bodies;
    private readonly SortedSet<int> _rigid = [];

    /// <param name="drawing">The map.</param>
    /// <param name="old">Its vertices, in metres.</param>
    /// <param name="adjusted">Where the adjustment has put them. They are changed.</param>
    /// <param name="sigmas">See <see cref="SigmaOf"/>. They are changed.</param>
    public Mender(Drawing drawing, Complex[] old, Complex[] adjusted, double[] sigmas)
    {
        (_drawing, _old, _positions, _sigmas) = (drawing, old, adjusted, sigmas);
        _bodies = new DisjointSets(old.Length);
    }

    /// <summary>The features that would have crossed themselves.</summary>
    public SortedSet<int> Mended { get; } = [];

    /// <summary>How many shapes were given up.</summary>
    public int RefutedCount { get; private set; }

    /// <summary>How readily a vertex gives way.</summary>
    /// <param name="leeway">Its variance against its neighbours, which is 0 if it is measured.</param>
    /// <param name="sigma">Its largest standard deviation, or NaN.</param>
    public static double SigmaOf(double leeway, double sigma) =>
        leeway > 0
            ? Math.Max(MinDrawnSigma, Math.Sqrt(leeway))
            : Math.Min(MaxMeasuredSigma, double.MaxNumber(MinMeasuredSigma, ShareOfMeasuredSigma * sigma));

    /// <summary>Returns the features that are still broken.</summary>
    /// <param name="junctions">The vertices that stay on a side.</param>
    /// <param name="shapes">The offsets and angles that are kept, unless the survey refutes them.</param>
    /// <param name="threads">The result does not depend on it.</param>
    public int[] Mend(Condition[] junctions, IEnumerable<Condition> shapes, int threads)
    {
        foreach (Condition junction in junctions)
            HoldAsBefore(junction);
        Keep([.. shapes.Where(HoldAsBefore)]);

        Complex[]? examined = null;
        var damage = new Damage(_drawing, _old, _positions);
        int[] broken = [];
        for (int round = 0; round < MaxRounds; round++)
        {
            KeepOnSides(junctions);
            HashSet<int> wasBroken = [.. broken];
            var faults = Ranges.Collect(_drawing.Parcels.Length, threads, (first, end) =>
                _drawing
                    .Parcels[first..end]
                    .Where(feature => wasBroken.Contains(feature) || HasMoved(feature, examined))
                    .Select(feature => (Feature: feature, Trespasses: damage.To(feature)))
                    .Where(fault => fault.Trespasses is not null)
                    .ToList()
            );
            broken = [.. faults.Select(fault => fault.Feature)];
            if (broken.Length == 0 || round == MaxRounds - 1)
                break;
            examined = [.. _positions];
            foreach (var (feature, trespasses) in faults)
                Repair(feature, trespasses!, round);
            MoveBodies();
        }
        return broken;
    }

    private void Keep(List<Condition> shapes)
    {
        Complex[] adjusted = shapes.Count > 0 ? [.. _positions] : [];
        while (shapes.Count > 0)
        {
            Conditions.Enforce(_conditions, _positions, _sigmas);
            int refuted = shapes.RemoveAll(shape => shape.Vertices.Any(IsTornAway) && _conditions.Remove(shape));
            if (refuted == 0)
                break;
            RefutedCount += refuted;
            adjusted.CopyTo(_positions, 0);
        }

        // From here on the topology comes first.
        shapes.ForEach(shape => _conditions.Remove(shape));

        bool IsTornAway(int vertex) =>
            _sigmas[vertex] <= MaxMeasuredSigma && (_positions[vertex] - adjusted[vertex]).Magnitude > MaxMeasuredMove;
    }

    private bool HasMoved(int feature, Complex[]? since)
    {
        foreach (int vertex in _drawing.VerticesOf(feature))
        {
            if (since is null || since[vertex] != _positions[vertex])
                return true;
        }
        return false;
    }

    // False if it is held already.
    private bool HoldAsBefore(Condition condition) => _conditions.TryAdd(condition, condition.ValueIn(_old));

    // A vertex may slide along its side, but not past an end.
    private void KeepOnSides(Condition[] junctions)
    {
        IEnumerable<Condition> feet = junctions.Select(junction => junction with { Relation = Relation.Along });
        do Conditions.Enforce(_conditions, _positions, _sigmas);
        while (feet.Where(foot => foot.ValueIn(_positions) is <= 0 or >= 1).Where(HoldAsBefore).ToList().Count > 0);
    }

    private void Repair(int feature, List<Trespass> trespasses, int round)
    {
        if (trespasses.Count == 0 || round >= GentleRounds)
        {
            Mended.Add(feature);
            ReadOnlySpan<int> vertices = _drawing.VerticesOf(feature);
            foreach (int vertex in vertices)
            {
                _bodies.Join(vertices[0], vertex);
                _rigid.Add(vertex);
            }
        }
        foreach (var (vertex, side, offset) in trespasses.Distinct())
        {
            var across = new Condition(vertex, side, Relation.Across);
            if (!_conditions.TryGetValue(across, out double held))
                Mended.Add(feature);
            else if (held == offset)
                HoldAsBefore(across with { Relation = Relation.Along });
            _conditions[across] = offset;
        }
    }

    // Parcels that keep their shape and share a vertex shift as one.
    private void MoveBodies()
    {
        foreach (IGrouping<int, int> body in _rigid.GroupBy(_bodies.Find))
        {
            Complex sum = body.Select(vertex => WeightOf(vertex) * (_positions[vertex] - _old[vertex]))
                .Aggregate(Complex.Add);
            Complex shift = sum / body.Sum(WeightOf);
            foreach (int vertex in body)
                (_positions[vertex], _sigmas[vertex]) = (_old[vertex] + shift, RigidSigma);
        }

        double WeightOf(int vertex) => 1 / (_sigmas[vertex] * _sigmas[vertex]);
    }
}
