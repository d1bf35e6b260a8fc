using CSparse.Double.Factorization;
using MathNet.Numerics.LinearAlgebra;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Graphs;

namespace Pilm.Tests.Sparse;

public class CholeskyTests
{
    private const int Seeds = 12;

    public static TheoryData<int, bool> WidthsAndShapes { get; } =
        new()
        {
            { 0, true },
            { 1, true },
            { 2, true },
            { 3, true },
            { 0, false },
            { 1, false },
            { 2, false },
            { 3, false },
        };

    [Theory, MemberData(nameof(WidthsAndShapes))]
    public void Solves_as_CSparse_does_on_every_vector_width(int width, bool allPairs)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var (matrix, plan, dense) = RandomSystem(seed, allPairs);
            double[] right = [.. Enumerable.Range(0, matrix.Dimension).Select(i => Math.Sin(i + 1))];
            var expected = new double[right.Length];
            Matrix<double> damped = dense + Matrix<double>.Build.DenseIdentity(right.Length);
            var sparse = CSparse.Double.SparseMatrix.OfArray(damped.ToArray());
            SparseCholesky.Create(sparse, CSparse.ColumnOrdering.MinimumDegreeAtPlusA).Solve(right, expected);
            matrix.LowParts = new double[matrix.Values.Length];
            foreach (FactorPrecision precision in Enum.GetValues<FactorPrecision>())
            {
                var factor = CholeskyFactor.Create(plan, precision, (VectorWidth)width);
                double[] x = [.. right];

                // The second factorisation must leave no trace of the first.
                Assert.True(factor.Factorise(matrix, [.. right.Select(_ => 7.0)]));
                Assert.True(factor.Factorise(matrix, [.. right.Select(_ => 1.0)]));
                factor.Solve(x);
                Given.AssertClose(expected, x, precision == FactorPrecision.Single ? 1e-6 : 1e-13);
            }
        }
    }

    [Theory, MemberData(nameof(WidthsAndShapes))]
    public void The_selected_inverse_is_the_dense_inverse(int width, bool allPairs)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            var (matrix, plan, dense) = RandomSystem(seed, allPairs);
            var factor = CholeskyFactor.Create(plan, FactorPrecision.Double, (VectorWidth)width);
            Assert.True(factor.Factorise(matrix, new double[matrix.Dimension]));
            Matrix<double> inverse = dense.Cholesky().Solve(Matrix<double>.Build.DenseIdentity(matrix.Dimension));
            Given.AssertClose(
                [.. Entries(matrix).Select(entry => inverse[entry.Row, entry.Column])],
                factor.SelectedInverse(matrix).OnPattern,
                1e-13
            );
        }
    }

    [Theory, InlineData(true), InlineData(false)]
    public void The_product_is_the_dense_product(bool allPairs)
    {
        var (matrix, _, dense) = RandomSystem(5, allPairs);
        double[] x = [.. Enumerable.Range(0, matrix.Dimension).Select(i => Math.Cos(i))];
        var product = new double[x.Length];
        matrix.Multiply(x, product);
        Given.AssertClose(dense * CreateVector.Dense(x), product, 1e-11);
    }

    [Fact]
    public void A_matrix_that_is_not_positive_definite_is_refused()
    {
        var (matrix, plan, _) = RandomSystem(3, allPairs: true);
        var factor = CholeskyFactor.Create(plan, FactorPrecision.Double);
        foreach (double entry in (double[])[-1e6, double.NaN])
        {
            var damping = new double[matrix.Dimension];
            damping[matrix.Dimension / 2] = entry;
            Assert.False(factor.Factorise(matrix, damping));
        }
    }

    internal static IEnumerable<(int Row, int Column)> Entries(BlockMatrix matrix) =>
        from column in Enumerable.Range(0, matrix.BlockRows)
        from row in matrix.Row[matrix.ColumnStart[column]..matrix.ColumnStart[column + 1]]
        from j in Enumerable.Range(matrix.Offset[column], matrix.SizeOf(column))
        from i in Enumerable.Range(matrix.Offset[row], matrix.SizeOf(row))
        select (i, j);

    // From a single vertex up to fronts of more than one panel.
    private static (BlockMatrix Matrix, FrontPlan Plan, Matrix<double> Dense) RandomSystem(int seed, bool allPairs)
    {
        var random = new SeededRandom(seed);
        int count = 1 + seed * seed;
        Graph graph = RandomGraphs.Of(random, count, count * (1 + 3 * (seed % 3)));
        int[] mixedSizes = [1, 1, 2, 3, 3, 9];
        int[] sizes = [.. Enumerable.Range(0, count).Select(_ => allPairs ? 2 : mixedSizes[random.Next(6)])];
        int[] order = seed % 4 == 1 ? MinimumDegree.SchurOrder(graph, count) : MinimumDegree.Order(graph, count);
        var tree = SupernodeTree.Of(graph, sizes, order);
        var matrix = new BlockMatrix(graph, sizes, tree.Order);

        var dense = Matrix<double>.Build.Dense(matrix.Dimension, matrix.Dimension);
        foreach (var (i, j) in Entries(matrix))
        {
            dense[i, j] = random.NextGaussian();
            dense[j, i] = dense[i, j];
        }
        dense.SetDiagonal(dense.RowAbsoluteSums() + 1);
        foreach (var (at, (i, j)) in Entries(matrix).Index())
            matrix.Values[at] = dense[i, j];
        return (matrix, new FrontPlan(matrix, tree), dense);
    }
}
