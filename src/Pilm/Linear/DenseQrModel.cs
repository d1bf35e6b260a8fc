using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Linear;

/// <summary>
/// Solves by QR on the Jacobian itself, which loses half as many digits as the normal equations do. The Jacobian is
/// factorised once, and each damping only with its small factor.
/// </summary>
internal sealed class DenseQrModel : LinearModel, IDampedSolver
{
    // 160 MB for the Jacobian, and as much for its factor.
    private const long MaxEntries = 20_000_000;

    // A diagonal entry of R this small against its column's norm is rounding.
    private const double MinPivot = 2e-14;

    private readonly int[] _unknownOfColumn;
    private readonly DenseJacobian _jacobian;
    private readonly int _rows;

    // Both are stored by columns, and their last column is the right side. The second is R above the damping.
    private readonly double[] _factor;
    private readonly double[] _damped;

    private (double[]? X, double[] Residuals) _evaluated = (null, []);

    public DenseQrModel(Problem problem)
        : base(problem)
    {
        CheckSize(problem);
        _unknownOfColumn = problem.FreeUnknowns;
        _jacobian = new DenseJacobian(problem);

        _rows = Math.Max((int)problem.ResidualCount, Width);
        _factor = new double[_rows * (Width + 1)];
        _damped = new double[DampedRows * (Width + 1)];
    }

    /// <summary>Its root is a little above the least pivot.</summary>
    public double LeastDamping => 1e-26;

    public override bool HasCurvature => Width <= SecondOrder.MaxWidth;

    private int Width => _unknownOfColumn.Length;
    private int DampedRows => 2 * Width;

    public static bool CanHold(Problem problem) =>
        (problem.ResidualCount + problem.ConstraintCount + problem.UnknownCount) * problem.UnknownCount <= MaxEntries;

    public static void CheckSize(Problem problem)
    {
        if (CanHold(problem))
            return;

        throw new InputException(
            $"{problem.ResidualCount} residuals of {problem.UnknownCount} unknowns are too many for a dense QR. "
                + "Use the sparse Cholesky solver."
        );
    }

    public override void Linearise(double[] x)
    {
        _jacobian.Evaluate(x);
        if (_rows > _jacobian.Residuals.Length)
            Array.Clear(_factor);
        for (int column = 0; column < Width; column++)
        {
            ReadOnlySpan<double> derivatives = _jacobian.Column(column);
            Gradient[_unknownOfColumn[column]] = Vector.DotByFours(derivatives, _jacobian.Residuals);
            Diagonal[_unknownOfColumn[column]] = Vector.DotByFours(derivatives, derivatives);
            derivatives.CopyTo(_factor.AsSpan(column * _rows));
        }
        Vector.Negate(_jacobian.Residuals, _factor.AsSpan(Width * _rows));
        Householder.Factorise(_factor, _rows, Width);
    }

    public override Fit Evaluate(double[] x) => Fit.Of(ResidualsAt(x));

    // A step that falls short is bent, which begins with the residuals that were just evaluated.
    public override double[] ResidualsAt(double[] x)
    {
        if (x != _evaluated.X)
            _evaluated = (x, base.ResidualsAt(x));
        return _evaluated.Residuals;
    }

    public override IJacobian JacobianAt(double[] x) => _jacobian;

    /// <summary>Of all terms together. It joins R as further rows, whose residuals are zero.</summary>
    public override void AddCurvature(double[] x, double[] scales)
    {
        if (!HasCurvature)
            return;
        PlaceFactorAboveZeros();
        double[] units = Indices.Gather(UnitsFor(scales), _unknownOfColumn);
        foreach (var (row, root) in ConvexPart.RootsOf(SecondOrderAt(x, scales), units).Index())
        {
            for (int column = 0; column < Width; column++)
                _damped[column * DampedRows + Width + row] = root[column];
        }

        Householder.Factorise(_damped, DampedRows, Width);
        for (int column = 0; column <= Width; column++)
            Array.Copy(_damped, column * DampedRows, _factor, column * _rows, Width);
    }

    public override double[]? Solve(double[] damping)
    {
        if (!Factorise(damping))
            return null;

        double[] step = _damped.AsSpan(Width * DampedRows, Width).ToArray();
        Householder.Solve(_damped, DampedRows, step);
        return ByUnknown(step);
    }

    public bool Factorise(double[] damping)
    {
        PlaceFactorAboveZeros();
        for (int column = 0; column < Width; column++)
            _damped[column * DampedRows + Width + column] = Math.Sqrt(damping[_unknownOfColumn[column]]);

        if (damping.AsSpan().ContainsAnyExcept(0))
            Householder.Factorise(_damped, DampedRows, Width, band: Width + 1);
        for (int column = 0; column < Width; column++)
        {
            double pivot = Math.Abs(_damped[column * DampedRows + column]);
            if (!(pivot > MinPivot * Math.Sqrt(Diagonal[_unknownOfColumn[column]])))
                return false;
        }
        return true;
    }

    public double[] Substitute(double[] rightSide)
    {
        double[] solution = Indices.Gather(rightSide, _unknownOfColumn);
        Householder.SolveTransposed(_damped, DampedRows, solution);
        Householder.Solve(_damped, DampedRows, solution);
        return ByUnknown(solution);
    }

    private void PlaceFactorAboveZeros()
    {
        _damped.AsSpan().Clear();
        for (int column = 0; column <= Width; column++)
        {
            int length = Math.Min(column + 1, Width);
            Vector.CopyFew(_factor.AsSpan(column * _rows, length), _damped.AsSpan(column * DampedRows, length));
        }
    }

    private double[] SecondOrderAt(double[] x, double[] scales)
    {
        var sum = new double[Width * Width];
        foreach (TermBatch batch in Problem.Batches)
            SecondOrder.ForEachTerm(batch, Problem.Offset, x, (term, curvature) => Add(batch, term, curvature), scales);
        return sum;

        void Add(TermBatch batch, int term, double[] curvature)
        {
            int[] columns = Indices.Gather(_jacobian.ColumnOfUnknown, batch.UnknownsOf(term, Problem.Offset));
            for (int i = 0; i < columns.Length; i++)
            {
                for (int j = 0; j < columns.Length; j++)
                {
                    if (columns[i] >= 0 && columns[j] >= 0)
                        sum[columns[i] * Width + columns[j]] += curvature[i * columns.Length + j];
                }
            }
        }
    }

    private double[] ByUnknown(double[] byColumn) => Indices.Scatter(byColumn, _unknownOfColumn, Gradient.Length);
}
