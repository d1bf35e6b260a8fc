using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Linear;

/// <summary>
/// The Moore-Penrose inverse of JᵀJ, from the factor of JᵀJ + εD and a basis of the null space. The rank is judged
/// against the diagonal D, so it does not depend on the units.
/// </summary>
internal sealed class PseudoInverse
{
    // Against the least damping. The rounding of a null direction is then a small part of ε.
    private const double Regularisation = 1e4;

    // Each shrinks a direction of stiffness λ by ε / (λ + ε), in the filter and in the error of a solve.
    private const int Passes = 8;

    // What the null space leaves of a random vector is far above this, and what has faded far below.
    private const double Noticeable = 1e-5;

    private readonly IDampedSolver _solver;
    private readonly double[] _damping;
    private readonly List<double[]> _nullSpace = [];

    public PseudoInverse(Problem problem, IDampedSolver solver, double[] diagonal)
    {
        _solver = solver;
        double[] stiffness = Array.ConvertAll(diagonal, entry => entry > 0 ? entry : 1);
        _damping = Vector.Scaled(Regularisation * solver.LeastDamping, stiffness);
        if (!solver.Factorise(_damping))
            throw new InvalidOperationException($"There is no covariance. {Fit.NotFinite}");

        double[] lengths = Array.ConvertAll(stiffness, Math.Sqrt);
        double[] units = Array.ConvertAll(lengths, length => 1 / length);
        List<double[]> scaledBasis = [];
        var random = new SeededRandom(1);
        while (scaledBasis.Count < problem.UnknownCount)
        {
            double[] scaled = Array.ConvertAll(lengths, _ => random.NextGaussian());
            for (int pass = 0; pass < Passes; pass++)
            {
                double[] filtered = solver.Substitute(Vector.Times(_damping, Vector.Times(units, scaled)));
                scaled = Vector.Orthogonalised(Vector.Times(lengths, filtered), scaledBasis);
            }
            if (!(Vector.Norm(scaled) > Noticeable))
                break;

            scaledBasis.Add(Unit(scaled));
            _nullSpace.Add(Unit(Vector.Orthogonalised(Vector.Times(units, scaled), _nullSpace)));
        }
    }

    public double[] Times(double[] vector)
    {
        double[] rightSide = Vector.Orthogonalised(vector, _nullSpace);
        var solution = new double[vector.Length];
        for (int pass = 0; pass < Passes; pass++)
            solution = _solver.Substitute(Vector.Sum(rightSide, Vector.Times(_damping, solution)));
        return Vector.Orthogonalised(solution, _nullSpace);
    }

    private static double[] Unit(double[] vector) => Vector.Scaled(1 / Vector.Norm(vector), vector);
}
