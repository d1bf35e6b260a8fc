using System.Numerics;
using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;
using CSparse.Storage;
using Pilm.Networks;
using Pilm.Sparse;

namespace Pilm.Maps.Topology;

internal enum Relation
{
    /// <summary>The value is the offset from the side.</summary>
    Across,

    /// <summary>The value is the foot's share of the side.</summary>
    Along,

    /// <summary>The value is the angle between the side's ends.</summary>
    Angle,
}

/// <summary>Says where a vertex lies in relation to a side.</summary>
internal readonly record struct Condition(int Vertex, Side Side, Relation Relation)
{
    public int[] Vertices => [Vertex, Side.From, Side.To];

    public double ValueIn(Complex[] positions) =>
        Relation switch
        {
            Relation.Across => Side.Locate(Vertex, positions).Offset,
            Relation.Along => Side.Locate(Vertex, positions).Share,
            Relation.Angle => Side.AngleAt(Vertex, positions),
        };

    /// <summary>The misclosure in metres, and its gradients at the ends. With the vertex's they add up to 0.</summary>
    public (double Misclosure, Complex AtFrom, Complex AtTo) Linearise(double wanted, Complex[] positions)
    {
        double misclosure = ValueIn(positions) - wanted;
        double length = Side.Length(positions);
        var (from, to) = (positions[Side.From] - positions[Vertex], positions[Side.To] - positions[Vertex]);
        if (length == 0 || (Relation == Relation.Angle && from * to == 0))
            return (0, 0, 0);
        Complex along = (to - from) / length;
        Complex left = Complex.ImaginaryOne * along;
        double share = Side.Locate(Vertex, positions).Share;
        double leg = Math.Min(from.Magnitude, to.Magnitude);
        return Relation switch
        {
            Relation.Across => (misclosure, (share - 1) * left, -share * left),
            Relation.Along => (misclosure * length, (wanted - 1) * along, -wanted * along),
            Relation.Angle => (Angles.Wrap(misclosure) * leg, -Turning(from), Turning(to)),
        };

        Complex Turning(Complex arm) => leg * Complex.ImaginaryOne / Complex.Conjugate(arm);
    }
}

/// <summary>The least movement of the vertices that meets some conditions: an adjustment by correlates.</summary>
internal static class Conditions
{
    // In metres. With it, conditions that follow from each other leave the matrix regular.
    private const double Slack = 1e-5;

    // In metres, and a few times the rounding of a coordinate in the millions.
    private const double Met = 1e-8;
    private const int MaxIterations = 6;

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
        {
            if (!group.All(entry => Math.Abs(entry.Key.Linearise(entry.Value, positions).Misclosure) < Met))
                EnforceLinked([.. group], positions, sigmas);
        }
    }

    private static void EnforceLinked(
        KeyValuePair<Condition, double>[] conditions,
        Complex[] positions,
        double[] sigmas
    )
    {
        int[] vertices = [.. conditions.SelectMany(entry => entry.Key.Vertices).Distinct()];
        var columns = vertices.Index().ToDictionary(entry => entry.Item, entry => 2 * entry.Index);
        int count = conditions.Length;
        var misclosures = new double[count];
        for (int iteration = 0; iteration < MaxIterations; iteration++)
        {
            var entries = new CoordinateStorage<double>(count, 2 * vertices.Length + count, 7 * count);
            foreach (var (row, (condition, value)) in conditions.Index())
                misclosures[row] = Linearise(row, condition, value, entries);
            if (Array.TrueForAll(misclosures, misclosure => Math.Abs(misclosure) < Met))
                return;

            CompressedColumnStorage<double> matrix = SparseMatrix.OfIndexed(entries);
            var correlates = new double[count];
            SparseCholesky
                .Create(matrix.Multiply(matrix.Transpose()), ColumnOrdering.MinimumDegreeAtPlusA)
                .Solve(misclosures, correlates);
            var steps = new double[matrix.ColumnCount];
            matrix.TransposeMultiply(correlates, steps);
            foreach (var (vertex, column) in columns)
                positions[vertex] -= sigmas[vertex] * new Complex(steps[column], steps[column + 1]);
        }

        double Linearise(int row, Condition condition, double value, CoordinateStorage<double> entries)
        {
            var (misclosure, atFrom, atTo) = condition.Linearise(value, positions);
            Add(condition.Vertex, -atFrom - atTo);
            Add(condition.Side.From, atFrom);
            Add(condition.Side.To, atTo);
            entries.At(row, 2 * vertices.Length + row, Slack);
            return misclosure;

            void Add(int moved, Complex derivative)
            {
                entries.At(row, columns[moved], sigmas[moved] * derivative.Real);
                entries.At(row, columns[moved] + 1, sigmas[moved] * derivative.Imaginary);
            }
        }
    }
}
