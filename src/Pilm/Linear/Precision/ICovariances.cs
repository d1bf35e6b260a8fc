using Pilm.Model;

namespace Pilm.Linear;

/// <summary>Blocks of the inverse of JᵀJ. They are zero at fixed variables.</summary>
internal interface ICovariances
{
    double[,] Between(int a, int b);
}

/// <summary>Solves for each column that is asked for.</summary>
/// <param name="problem">Whose variables they are.</param>
/// <param name="inverse">Multiplies a vector by the inverse. It is called by one thread at a time.</param>
internal sealed class SolvedCovariances(Problem problem, Func<double[], double[]> inverse) : ICovariances
{
    private readonly Lock _solving = new();

    public double[,] Between(int a, int b)
    {
        var block = new double[problem.Sizes[a], problem.Sizes[b]];
        for (int j = 0; j < problem.Sizes[b] && !problem.IsFixed[b]; j++)
        {
            var unit = new double[problem.Start.Length];
            unit[problem.Offset[b] + j] = 1;
            double[] column;
            lock (_solving)
                column = inverse(unit);
            for (int i = 0; i < problem.Sizes[a]; i++)
                block[i, j] = a == b && i < j ? block[j, i] : column[problem.Offset[a] + i];
        }
        return block;
    }
}

/// <summary>
/// From a Cholesky factor: a variable's own block by selected inversion, and those between two by solving.
/// </summary>
internal sealed class SelectedCovariances(SparseModel model) : ICovariances
{
    private readonly SolvedCovariances _solved = new(model.Problem, model.Substitute);
    private readonly Lazy<SelectedInverse> _inverse = new(() =>
        new SelectedInverse(model.Terms, model.Factor.SelectedInverse(model.Matrix))
    );

    public double[,] Between(int a, int b)
    {
        if (a != b)
            return _solved.Between(a, b);

        int size = model.Problem.Sizes[a];
        var block = new double[size, size];
        Buffer.BlockCopy(
            _inverse.Value.OfVariables([model.Permutation[a]]),
            0,
            block,
            0,
            block.Length * sizeof(double)
        );
        return block;
    }
}
