using MathNet.Numerics.LinearAlgebra;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Graphs;

namespace Pilm.Tests.Sparse;

/// <summary>Factors that take dense elements and keep a Schur complement, against dense linear algebra.</summary>
public class PartialEliminationTests
{
    private const double Tolerance = 1e-11;

    private static readonly Dictionary<string, Shape> Shapes = new()
    {
        ["an empty matrix"] = new(Vertices: 0, Kept: 0, Edges: 0, Elements: []),
        ["an empty matrix with empty elements"] = new(Vertices: 0, Kept: 0, Edges: 0, Elements: [0, 0]),
        ["one vertex, kept"] = new(Vertices: 1, Kept: 1, Edges: 0, Elements: [1]),
        ["nothing eliminated"] = new(Vertices: 23, Kept: 23, Edges: 30, Elements: [7, 0, 23]),
        ["nothing kept"] = new(Vertices: 40, Kept: 0, Edges: 60, Elements: [9, 1, 0, 14]),
        ["one vertex kept"] = new(Vertices: 30, Kept: 1, Edges: 50, Elements: [5]),
        ["parts that do not touch"] = new(Vertices: 40, Kept: 6, Edges: 12, Elements: [0, 3]),
        ["a leaf"] = new(Vertices: 90, Kept: 17, Edges: 200, Elements: []),
        ["a separator of several panels"] = new(Vertices: 211, Kept: 70, Edges: 20, Elements: [200, 190]),
        ["a separator with a long boundary"] = new(Vertices: 190, Kept: 171, Edges: 20, Elements: [190, 60]),
    };

    public static IEnumerable<object[]> Cases =>
        from shape in Shapes.Keys
        from allPairs in (bool[])[true, false]
        select new object[] { shape, allPairs };

    [Theory, MemberData(nameof(Cases))]
    public void The_complement_the_solution_and_the_inverse_are_the_dense_ones(string shape, bool allPairs)
    {
        var system = new ElementSystem(Shapes[shape], allPairs);
        int dimension = system.Matrix.Dimension;
        int[] kept = [.. Enumerable.Range(system.FirstKeptRow, dimension - system.FirstKeptRow)];
        Matrix<double> inverse = Inverse(system.Dense);
        Matrix<double> complement = Inverse(Restrict(inverse, kept));
        double[] solution = [.. Enumerable.Range(1, dimension).Select(i => Math.Sin(i))];
        double[] keptSolution = solution[system.FirstKeptRow..];

        foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
        {
            var factor = CholeskyFactor.Create(system.Plan, FactorPrecision.Double, width);
            AssertClose(Pack(complement), factor.Eliminate(system.Matrix, system.Damping, system.Elements));

            double[] x = Multiply(system.Dense, solution);
            factor.ForwardSubstitute(x);
            AssertClose(Multiply(complement, keptSolution), x[system.FirstKeptRow..]);
            keptSolution.CopyTo(x, system.FirstKeptRow);
            factor.BackSubstitute(x);
            AssertClose(solution, x);

            InverseEntries entries = factor.SelectedInverse(system.Matrix, Pack(Restrict(inverse, kept)));
            var pattern = CholeskyTests.Entries(system.Matrix);
            AssertClose([.. pattern.Select(entry => inverse[entry.Row, entry.Column])], entries.OnPattern);
            foreach (var (element, rows) in system.ElementRows.Index())
                AssertClose(Pack(Restrict(inverse, rows)), entries.OnElements[element]);
        }
    }

    [Theory, InlineData(true), InlineData(false)]
    public void What_the_work_memory_held_before_changes_no_byte(bool allPairs)
    {
        var system = new ElementSystem(Shapes["a leaf"], allPairs);
        var larger = new ElementSystem(Shapes["a separator with a long boundary"], allPairs);
        foreach (double[] element in larger.Elements)
            Array.Fill(element, double.NaN);

        foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
        {
            var factor = CholeskyFactor.Create(system.Plan, FactorPrecision.Double, width);
            var spoiler = CholeskyFactor.Create(larger.Plan, FactorPrecision.Double, width);
            double[] complement = factor.Eliminate(system.Matrix, system.Damping, [])!;
            double[] inverse = factor.SelectedInverse(system.Matrix, complement).OnPattern;

            Assert.Null(spoiler.Eliminate(larger.Matrix, larger.Damping, larger.Elements));
            Assert.Equal(complement, factor.Eliminate(system.Matrix, system.Damping, []));
            Assert.Null(spoiler.Eliminate(larger.Matrix, larger.Damping, larger.Elements));
            Assert.Equal(inverse, factor.SelectedInverse(system.Matrix, complement).OnPattern);
        }
    }

    [Fact]
    public void What_is_kept_need_not_be_positive_definite()
    {
        var system = new ElementSystem(Shapes["a leaf"], allPairs: true);
        system.Damping[^1] = -1e6;
        var factor = CholeskyFactor.Create(system.Plan, FactorPrecision.Double);
        Assert.True(factor.Eliminate(system.Matrix, system.Damping, [])![^1] < 0);
    }

    private static void AssertClose(double[] expected, double[]? actual)
    {
        Assert.NotNull(actual);
        Assert.Equal(expected.Length, actual.Length);
        double scale = expected.Select(Math.Abs).DefaultIfEmpty().Max();
        double error = expected.Zip(actual, (a, b) => Math.Abs(a - b)).Aggregate(0.0, Math.Max);
        Assert.True(error <= Tolerance * scale, $"An error of {error} in entries of up to {scale}.");
    }

    private static Matrix<double> Inverse(Matrix<double> matrix) =>
        matrix.RowCount == 0 ? matrix : matrix.Cholesky().Solve(CreateMatrix.DenseIdentity<double>(matrix.RowCount));

    private static Matrix<double> Restrict(Matrix<double> matrix, int[] rows) =>
        Matrix<double>.Build.Dense(rows.Length, rows.Length, (i, j) => matrix[rows[i], rows[j]]);

    private static double[] Multiply(Matrix<double> matrix, double[] x) =>
        [.. x.Select((_, i) => x.Select((entry, j) => matrix[i, j] * entry).Sum())];

    private static double[] Pack(Matrix<double> matrix) =>
        [.. LowerTriangle(matrix.RowCount).Select(entry => matrix[entry.Row, entry.Column])];

    private static IEnumerable<(int Row, int Column)> LowerTriangle(int order) =>
        from column in Enumerable.Range(0, order)
        from row in Enumerable.Range(column, order - column)
        select (row, column);

    // Each element is given by its number of vertices.
    internal sealed record Shape(int Vertices, int Kept, int Edges, int[] Elements);

    // A random sum of a sparse matrix, elements and a damping diagonal that makes it positive definite.
    internal sealed class ElementSystem
    {
        private readonly SeededRandom _random = new(1);

        public ElementSystem(Shape shape, bool allPairs)
        {
            int[] mixedSizes = [1, 1, 2, 3, 3, 5];
            int[] vertices = Indices.Identity(shape.Vertices);
            int[] sizes = Array.ConvertAll(vertices, _ => allPairs ? 2 : mixedSizes[_random.Next(mixedSizes.Length)]);
            int[][] members = Array.ConvertAll(shape.Elements, count => Choose(count, shape.Vertices));
            int[] edges =
            [
                .. Enumerable.Range(0, 2 * shape.Edges).Select(_ => _random.Next(shape.Vertices)),
                .. members.SelectMany(Star),
                .. Star(vertices[^shape.Kept..]),
            ];
            var graph = Graph.FromCliques(shape.Vertices, [new Cliques(edges, 2)]);
            var tree = SupernodeTree.Of(graph, sizes, vertices, shape.Kept);
            Assert.Equal(vertices[^shape.Kept..], tree.Order[^shape.Kept..]);

            int[] position = Indices.Inverse(tree.Order);
            int[][] blockRows = Array.ConvertAll(members, own => Indices.Gather(position, own).Order().ToArray());
            Matrix = new BlockMatrix(graph, sizes, tree.Order);
            Plan = new FrontPlan(Matrix, tree, blockRows);
            FirstKeptRow = Matrix.Offset[shape.Vertices - shape.Kept];
            ElementRows = Array.ConvertAll(blockRows, ScalarRows);

            Dense = Matrix<double>.Build.Dense(Matrix.Dimension, Matrix.Dimension);
            FillMatrix();
            Elements = Array.ConvertAll(ElementRows, AddElement);
            Damping = [.. Enumerable.Range(0, Matrix.Dimension).Select(i => Dense.Row(i).L1Norm() + 1)];
            foreach (var (i, entry) in Damping.Index())
                Dense[i, i] += entry;
        }

        public BlockMatrix Matrix { get; }

        public FrontPlan Plan { get; }

        public int FirstKeptRow { get; }

        public int[][] ElementRows { get; }

        public double[][] Elements { get; }

        public double[] Damping { get; }

        public Matrix<double> Dense { get; }

        private static IEnumerable<int> Star(int[] vertices) =>
            vertices.Skip(1).SelectMany(vertex => (int[])[vertices[0], vertex]);

        private int[] Choose(int count, int bound)
        {
            int[] all = Indices.Identity(bound);
            _random.Shuffle<int>(all);
            return [.. all.Take(count).Order()];
        }

        private int[] ScalarRows(int[] blockRows) =>
            [.. blockRows.SelectMany(row => Enumerable.Range(Matrix.Offset[row], Matrix.SizeOf(row)))];

        private void FillMatrix()
        {
            foreach (var (i, j) in CholeskyTests.Entries(Matrix))
            {
                Dense[i, j] = _random.NextGaussian();
                Dense[j, i] = Dense[i, j];
            }
            foreach (var (at, (i, j)) in CholeskyTests.Entries(Matrix).Index())
                Matrix.Values[at] = Dense[i, j];
        }

        private double[] AddElement(int[] rows)
        {
            var packed = new double[FrontElement.PackedLength(rows.Length)];
            foreach (var (at, (i, j)) in LowerTriangle(rows.Length).Index())
            {
                packed[at] = _random.NextGaussian();
                Dense[rows[i], rows[j]] += packed[at];
                Dense[rows[j], rows[i]] = Dense[rows[i], rows[j]];
            }
            return packed;
        }
    }
}
