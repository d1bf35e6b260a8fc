using MathNet.Numerics.LinearAlgebra;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Vectors;

namespace Pilm.Tests.Sparse;

public class DenseProductTests
{
    [Theory, InlineData(3, 3, 3), InlineData(1, 300, 77), InlineData(131, 517, 9), InlineData(64, 64, 64)]
    public void The_product_is_that_of_the_plain_loops_to_the_bit(int rows, int terms, int columns)
    {
        Matrix<double> left = RandomMatrix(rows, terms);
        Matrix<double> right = RandomMatrix(terms, columns);
        double[] found = DenseProduct.Of(
            new DenseBlock(left.ToRowMajorArray(), rows, terms),
            new DenseBlock(right.ToColumnMajorArray(), columns, terms).Transposed
        );
        Assert.Equal(found.Select((_, at) => Entry(at / columns, at % columns)), found);

        double Entry(int i, int j) =>
            Enumerable
                .Range(0, terms)
                .Aggregate(0.0, (sum, k) => double.MultiplyAddEstimate(left[i, k], right[k, j], sum));
    }

    [Theory, InlineData(5), InlineData(64), InlineData(150)]
    public void Whitening_in_panels_agrees_with_a_dense_solve_and_finds_the_rank(int size)
    {
        Matrix<double> root = RandomMatrix(size, size + 20);
        Matrix<double> covariance = root * root.Transpose();
        double[] factor = Whitening.Of(covariance.ToRowMajorArray(), size)!;
        Given.AssertClose(covariance.Cholesky().Factor.ToRowMajorArray(), factor, 1e-10);
        double[] whitened = root.ToRowMajorArray();
        Whitening.Apply(factor, size, whitened);
        Given.AssertClose(covariance.Cholesky().Factor.Solve(root).ToRowMajorArray(), whitened, 1e-10);

        Matrix<double> narrow = RandomMatrix(size, size - 3);
        var (squares, rank) = Whitening.WeighSingular(
            (narrow * narrow.Transpose()).ToRowMajorArray(),
            narrow.RowSums().ToArray(),
            1e-7
        );
        Assert.Equal(size - 3, rank);
        Assert.Equal(size - 3, squares, 1e-6);
    }

    private static Matrix<double> RandomMatrix(int rows, int columns)
    {
        var random = new SeededRandom(rows + columns);
        return Matrix<double>.Build.Dense(rows, columns, (_, _) => random.NextGaussian());
    }
}
