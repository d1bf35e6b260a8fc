using MathNet.Numerics.LinearAlgebra;
using Pilm.Model;
using Pilm.Networks.Modelling;
using Pilm.Sparse;
using Vector = Pilm.Linear.Vector;

namespace Pilm.Networks.Preparation;

/// <summary>A connected part of a network that can shift, turn or stretch as a whole without changing any observation.</summary>
internal sealed class FloatingPart
{
    // Three shifts, three turns, and a stretch each of the plane and of the heights.
    private const int Generators = 8;
    private const double Negligible = 1e-9;

    private readonly (int Variable, int Axis)[] _unknowns;
    private readonly int[] _degree;
    private readonly int _coordinateCount;

    // An orthonormal basis of the free motions, each with an entry for every unknown of the part.
    private double[][] _motions;

    private FloatingPart(Problem geometry, NetworkVariables variables, int[] members, int[] degree)
    {
        (Variables, _degree, _coordinateCount) = (members, degree, variables.CoordinateCount);
        _unknowns = [.. members.SelectMany(v => Enumerable.Range(0, geometry.Sizes[v]).Select(axis => (v, axis)))];
        double[][] places = Array.ConvertAll(_unknowns, unknown => PlaceOf(unknown.Variable));
        double[] centre = [.. Enumerable.Range(0, 3).Select(axis => places.Average(place => place[axis]))];
        double[][] rows =
        [
            .. _unknowns.Zip(places, (unknown, place) => RowOf(unknown, Vector.Along(place, -1, centre))),
        ];
        _motions = Vector.Orthonormal(
            Enumerable.Range(0, Generators).Select(g => Array.ConvertAll(rows, row => row[g]))
        );

        double[] PlaceOf(int v)
        {
            var (plane, height) = variables.PointOf(v) is >= 0 and int point
                ? (variables.Plane[point], variables.Height[point])
                : (-1, -1);
            return [Value(plane, 0), Value(plane, 1), Value(height, 0)];
        }

        double Value(int v, int axis) => v < 0 ? 0 : geometry.Start[geometry.Offset[v] + axis];

        double[] RowOf((int Variable, int Axis) unknown, double[] at) =>
            variables.PointOf(unknown.Variable) < 0 ? new double[Generators]
            : unknown.Variable >= _coordinateCount ? [0, 0, 0, 1, 0, 0, 0, 0]
            : geometry.Sizes[unknown.Variable] == 1 ? [0, 0, 1, 0, at[1], -at[0], 0, at[2]]
            : unknown.Axis == 0 ? [1, 0, 0, -at[1], 0, at[2], at[0], 0]
            : [0, 1, 0, at[0], -at[2], 0, at[1], 0];
    }

    public int[] Variables { get; }

    public int Size => Variables.Length;

    /// <summary>The parts of two or more points in which all plane positions move, or all heights. A loose end on a firm part is none.</summary>
    public static IEnumerable<FloatingPart> Find(Problem geometry, NetworkVariables variables, bool[] moves)
    {
        var degree = new int[geometry.VariableCount];
        foreach (int v in geometry.Batches.SelectMany(batch => batch.Variables))
            degree[v]++;

        List<FloatingPart> parts =
        [
            .. geometry
                .CoupledSets()
                .Where(members =>
                    members
                        .Where(v => v < variables.CoordinateCount)
                        .GroupBy(v => variables.Sizes[v])
                        .Any(alike => alike.Count() > 1 && alike.All(v => moves[v]))
                )
                .Select(members => new FloatingPart(geometry, variables, [.. members], degree)),
        ];
        foreach (var (part, strains) in parts.Zip(Strains(geometry, parts)))
            part.KeepMotionsWithout(strains);
        return parts.Where(part => part._motions.Length > 0);
    }

    public int Count(bool[] marked) => Variables.Count(v => marked[v]);

    /// <summary>Whether every free motion moves some of the chosen variables.</summary>
    public bool CanBeHeldBy(Predicate<int> isChosen) =>
        Vector
            .Orthonormal(
                _motions.Select(motion => motion.Where((_, i) => isChosen(_unknowns[i].Variable)).ToArray()),
                least: 1e-7
            )
            .Length == _motions.Length;

    /// <summary>One well-observed coordinate for each motion, as far apart in their effect as possible. Later attempts choose more at random.</summary>
    public IEnumerable<(int Variable, int Axis)> ChoosePins(int attempt)
    {
        var random = new SeededRandom(attempt);
        double usual = Robust.Median(Variables.Select(v => (double)_degree[v]));
        double[][] rows =
        [
            .. _unknowns.Select(
                (unknown, i) =>
                {
                    double merit =
                        unknown.Variable >= _coordinateCount
                            ? 0
                            : (_degree[unknown.Variable] >= usual ? 1 : 0.01)
                                * Math.Pow(random.NextDouble(), 4 * attempt);
                    return Array.ConvertAll(_motions, motion => merit * motion[i]);
                }
            ),
        ];
        foreach (double[] _ in _motions)
        {
            int best = Enumerable.Range(0, rows.Length).MaxBy(i => Vector.Dot(rows[i], rows[i]));
            double[] taken = rows[best];
            rows = Array.ConvertAll(rows, row =>
                Vector.Along(row, -Vector.Dot(row, taken) / Vector.Dot(taken, taken), taken)
            );
            yield return _unknowns[best];
        }
    }

    // For each part, the triangular factor of J times its motions, built row by row with Givens rotations.
    private static double[][] Strains(Problem geometry, List<FloatingPart> parts)
    {
        int[] partOf = Indices.Filled(geometry.Start.Length, -1),
            place = new int[geometry.Start.Length];
        for (int p = 0; p < parts.Count; p++)
        {
            foreach (var (i, (variable, axis)) in parts[p]._unknowns.Index())
                (partOf[geometry.Offset[variable] + axis], place[geometry.Offset[variable] + axis]) = (p, i);
        }

        double[][] factors = [.. parts.Select(_ => new double[Generators * Generators])];
        var strain = new double[Generators];
        foreach (TermBatch batch in geometry.Batches)
        {
            using var terms = new TermReader(batch, geometry.Offset, geometry.Start, withJacobians: true);
            while (terms.Read())
            {
                for (int term = 0, at = 0; term < terms.Count; term++)
                {
                    int part = -1;
                    Array.Clear(strain);
                    foreach (int v in batch.VariablesOf(terms.First + term))
                    {
                        for (int i = geometry.Offset[v]; i < geometry.Offset[v + 1]; i++, at++)
                        for (int g = 0; partOf[i] >= 0 && g < parts[part = partOf[i]]._motions.Length; g++)
                            strain[g] += terms.Jacobians[at] * parts[part]._motions[g][place[i]];
                    }
                    if (part >= 0)
                        RotateInto(factors[part], strain);
                }
            }
        }
        return factors;
    }

    private static void RotateInto(double[] triangle, double[] row)
    {
        for (int i = 0; i < Generators; i++)
        {
            if (row[i] == 0)
                continue;
            double length = double.Hypot(triangle[i * Generators + i], row[i]),
                cos = triangle[i * Generators + i] / length,
                sin = row[i] / length;
            for (int j = i; j < Generators; j++)
                (triangle[i * Generators + j], row[j]) = (
                    cos * triangle[i * Generators + j] + sin * row[j],
                    cos * row[j] - sin * triangle[i * Generators + j]
                );
        }
    }

    private void KeepMotionsWithout(double[] strains)
    {
        var svd = Matrix<double>
            .Build.Dense(_motions.Length, _motions.Length, (i, j) => strains[i * Generators + j])
            .Svd();
        _motions =
        [
            .. Enumerable
                .Range(0, _motions.Length)
                .Where(k => svd.S[k] < Negligible)
                .Select(k =>
                    _motions
                        .Index()
                        .Aggregate(new double[_unknowns.Length], (sum, motion) =>
                            Vector.Along(sum, svd.VT[k, motion.Index], motion.Item)
                        )
                ),
        ];
    }
}
