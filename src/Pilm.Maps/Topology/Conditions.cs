using System.Numerics;
using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;
using CSparse.Storage;
using Pilm.Sparse;

namespace Pilm.Maps.Topology;

/// <summary>The least movement of the vertices that meets some conditions: an adjustment by correlates.</summary>
internal sealed class Conditions
{
    // In metres. The slack damps a step, since conditions that nearly follow from each other would fling vertices far.
    private const double FirstSlack = 1e-3;
    private const double MinSlack = 1e-5;
    private const double SlackFactor = 5;

    // Of a condition's own size. It keeps the matrix regular in spite of rounding.
    private const double RelativeSlack = 1e-6;

    // In metres, and a few times the rounding of a coordinate in the millions.
    private const double Met = 1e-8;
    private const int MaxIterations = 20;

    private readonly KeyValuePair<Condition, double>[] _linked;
    private readonly Complex[] _positions;
    private readonly double[] _sigmas;

    private Conditions(KeyValuePair<Condition, double>[] linked, Complex[] positions, double[] sigmas) =>
        (_linked, _positions, _sigmas) = (linked, positions, sigmas);

    private int[] Vertices => field ??= [.. _linked.SelectMany(entry => entry.Key.Vertices).Distinct().Order()];

    /// <param name="conditions">Each with its value.</param>
    /// <param name="positions">They are changed.</param>
    /// <param name="sigmas">For each vertex, how readily it gives way.</param>
    public static void Enforce(Dictionary<Condition, double> conditions, Complex[] positions, double[] sigmas)
    {
        var linked = new DisjointSets(positions.Length);
        foreach (var (vertex, side, _) in conditions.Keys)
        {
            linked.Join(vertex, side.From);
            linked.Join(vertex, side.To);
        }
        foreach (var group in conditions.GroupBy(entry => linked.Find(entry.Key.Vertex)))
            new Conditions([.. group], positions, sigmas).Enforce();
    }

    private void Enforce()
    {
        double[] misclosures = Misclosures();
        double slack = FirstSlack;
        for (int iteration = 0; iteration < MaxIterations && misclosures.Any(m => Math.Abs(m) > Met); iteration++)
        {
            Complex[] before = Array.ConvertAll(Vertices, vertex => _positions[vertex]);
            Step(misclosures, slack);
            double[] left = Misclosures();
            if (left.Sum(m => m * m) < misclosures.Sum(m => m * m))
            {
                misclosures = left;
                slack = Math.Max(MinSlack, slack / SlackFactor);
                continue;
            }
            foreach (var (vertex, position) in Vertices.Zip(before))
                _positions[vertex] = position;
            slack *= SlackFactor * SlackFactor;
        }
    }

    private double[] Misclosures() =>
        Array.ConvertAll(_linked, entry => entry.Key.Linearise(entry.Value, _positions).Misclosure);

    // Two columns for each vertex, and then one for each condition's slack.
    private void Step(double[] misclosures, double slack)
    {
        int count = _linked.Length;
        var entries = new CoordinateStorage<double>(count, 2 * Vertices.Length + count, 7 * count);
        foreach (var (row, (condition, value)) in _linked.Index())
        {
            var (_, atFrom, atTo) = condition.Linearise(value, _positions);
            double size = 0;
            foreach (var (vertex, gradient) in condition.Vertices.Zip([-atFrom - atTo, atFrom, atTo]))
            {
                int column = 2 * Array.BinarySearch(Vertices, vertex);
                Complex weighted = _sigmas[vertex] * gradient;
                entries.At(row, column, weighted.Real);
                entries.At(row, column + 1, weighted.Imaginary);
                size += weighted.Magnitude;
            }
            entries.At(row, 2 * Vertices.Length + row, Math.Max(slack, RelativeSlack * size));
        }

        CompressedColumnStorage<double> matrix = SparseMatrix.OfIndexed(entries);
        var correlates = new double[count];
        SparseCholesky
            .Create(matrix.Multiply(matrix.Transpose()), ColumnOrdering.MinimumDegreeAtPlusA)
            .Solve(misclosures, correlates);
        var steps = new double[matrix.ColumnCount];
        matrix.TransposeMultiply(correlates, steps);
        foreach (var (at, vertex) in Vertices.Index())
            _positions[vertex] -= _sigmas[vertex] * new Complex(steps[2 * at], steps[2 * at + 1]);
    }
}
