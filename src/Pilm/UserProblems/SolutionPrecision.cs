using Pilm.Continuation;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Model.Domains;

namespace Pilm.UserProblems;

/// <summary>The covariances of a solution, from its Jacobian as it was when this was made.</summary>
internal sealed class SolutionPrecision
{
    private readonly Parametrised _around;
    private readonly Problem _linearised;
    private readonly bool[] _isGivenAsFixed;
    private readonly Lazy<Covariances> _exact;
    private readonly Lazy<Covariances> _pseudo;

    public SolutionPrecision(PosedProblem posed, double[] values)
    {
        (_around, double[] x) = posed.Job.Around(values);
        _isGivenAsFixed = posed.Problem.IsFixed;
        Problem problem = _around.Problem;
        _linearised = LinearisedKind.Of(
            problem.With([.. GraduatedLoss.Final(problem), .. ConstraintState.Rigid(problem, x)]),
            x
        );
        _exact = new(() => Covariances.Of(_linearised, x));
        _pseudo = new(() => Covariances.Pseudo(_linearised, x));
    }

    public double[,] Exact(int a, int b)
    {
        foreach (int v in (int[])[a, b])
        {
            if (!_isGivenAsFixed[v] && !_around.IsUsed[v])
                throw new InvalidOperationException($"Variable {v} has no covariance, because no residual uses it.");
        }
        return InDirections(_exact.Value, a, b);
    }

    public double[,] Pseudo(int a, int b) => InDirections(_pseudo.Value, a, b);

    // What is held has rows and columns of zeros.
    private double[,] InDirections(Covariances covariances, int a, int b)
    {
        var block = new double[_around.TangentSizeOf(a), _around.TangentSizeOf(b)];
        if (_linearised.IsFixed[a] || _linearised.IsFixed[b])
            return block;

        double[,] ofUnknowns = covariances.Between(a, b);
        foreach (var (i, row) in _around.DirectionsOf(a).Index())
        {
            foreach (var (j, column) in _around.DirectionsOf(b).Index())
                block[row, column] = ofUnknowns[i, j];
        }
        return block;
    }
}
