using Pilm.Model;

namespace Pilm.Linear;

/// <summary>Blocks of (JᵀJ)⁻¹: a variable's own by selected inversion, and those between two by solving.</summary>
internal sealed class Covariances
{
    // Rounding can leave a singular matrix with positive pivots, so it must also bear losing this share of its
    // diagonal.
    private const double RoundingMargin = 1e-15;

    // Enough to find the fault, in a message that can still be read.
    private const int MaxNamed = 20;

    private readonly SparseModel _model;
    private readonly Lazy<SelectedInverse> _inverse;

    /// <exception cref="InvalidOperationException">The residuals do not determine every unknown.</exception>
    public Covariances(Problem problem, double[] x)
    {
        _model = SparseModel.At(problem, x);
        bool isRegular =
            _model.Factorise(Vector.Scaled(-RoundingMargin, _model.Diagonal)) && _model.Factorise(new double[x.Length]);
        if (!isRegular)
            throw Undetermined(problem, x);
        _inverse = new(() => new SelectedInverse(_model.Terms, _model.Factor.SelectedInverse(_model.Matrix).OnPattern));
    }

    public double[,] Between(int a, int b)
    {
        Problem problem = _model.Problem;
        var block = new double[problem.Sizes[a], problem.Sizes[b]];
        for (int j = 0; j < problem.Sizes[b]; j++)
        {
            ReadOnlySpan<double> column =
                a == b
                    ? _inverse.Value.OfVariables([_model.Permutation[a]]).AsSpan(j * problem.Sizes[a])
                    : Column(problem.Offset[b] + j).AsSpan(problem.Offset[a]);
            for (int i = 0; i < problem.Sizes[a]; i++)
                block[i, j] = column[i];
        }
        return block;
    }

    private static InvalidOperationException Undetermined(Problem problem, double[] x)
    {
        bool[] moves = NullSpace.MovingVariables(problem, x);
        var named = Enumerable.Range(0, moves.Length).Where(v => moves[v]).Take(MaxNamed);
        return new InvalidOperationException(
            "There is no covariance, because the residuals do not determine every unknown. "
                + $"Look at the variables {string.Join(", ", named)}, numbered from 0."
        );
    }

    private double[] Column(int unknown)
    {
        var unit = new double[_model.Gradient.Length];
        unit[unknown] = 1;
        return _model.Substitute(unit);
    }
}
