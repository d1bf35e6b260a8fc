using Pilm.Model;
using Pilm.Stages;

namespace Pilm.Linear;

/// <summary>Blocks of (JᵀJ)⁻¹ at a solution: a variable's own by selected inversion, and those between two by solving.</summary>
internal sealed class Covariances
{
    private readonly SparseModel _model;
    private readonly Lazy<SelectedInverse> _inverse;

    public Covariances(Problem problem, double[] x)
    {
        var residuals = problem.Batches.Select(batch =>
            batch.Loss is ScaledLoss loss
                ? new TermBatch(new RobustKind(batch.Kind, loss), batch.Variables, batch.Data)
                : batch
        );
        Problem held = problem.With([.. residuals, .. ConstraintState.Rigid(problem, x)]);
        _model = new SparseModel(held, 1);
        _model.Linearise(x);

        // Rounding can leave a singular matrix with positive pivots, so it must also bear being made slightly weaker.
        if (!_model.Factorise(Vector.Scaled(-1e-15, _model.Diagonal)) || !_model.Factorise(new double[x.Length]))
        {
            int[] loose =
            [
                .. NullSpace
                    .MovingVariables(held, x)
                    .Index()
                    .Where(variable => variable.Item)
                    .Select(variable => variable.Index)
                    .Take(20),
            ];
            throw new InvalidOperationException(
                $"There is no covariance, because the residuals do not determine every unknown. Look at the variables {string.Join(", ", loose)}, numbered from 0."
            );
        }
        _inverse = new(() => new SelectedInverse(_model));
    }

    public double[,] Between(int a, int b)
    {
        Problem problem = _model.Problem;
        var block = new double[problem.Sizes[a], problem.Sizes[b]];
        for (int j = 0; j < problem.Sizes[b]; j++)
        {
            ReadOnlySpan<double> column =
                a == b
                    ? _inverse.Value.Of(a)[(j * problem.Sizes[a])..]
                    : Column(problem.Offset[b] + j).AsSpan(problem.Offset[a]);
            for (int i = 0; i < problem.Sizes[a]; i++)
                block[i, j] = column[i];
        }
        return block;
    }

    private double[] Column(int unknown)
    {
        var unit = new double[_model.Gradient.Length];
        unit[unknown] = 1;
        return _model.Substitute(unit);
    }
}
