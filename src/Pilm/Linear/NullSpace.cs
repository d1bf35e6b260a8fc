using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Linear;

/// <summary>Finds the variables that can move without changing any residual, however large the null space.</summary>
internal static class NullSpace
{
    // A direction this much weaker than its variables' own stiffness is as good as free, yet still above rounding.
    private const double MinRegularisation = 1e-13;

    // Enough to shrink a direction that is only ten times stiffer than that below notice.
    private const int Passes = 8;

    // What the null space leaves of a unit random vector is far above this, and rounding far below.
    private const double Noticeable = 1e-7;

    /// <summary>
    /// Filters a random vector through ε D (JᵀJ + ε D)⁻¹, which passes the null space whole and all else
    /// hardly at all. The variables on which something is left are undetermined.
    /// </summary>
    public static bool[] MovingVariables(Problem problem, double[] x)
    {
        var model = new SparseModel(problem, 1);
        model.Linearise(x);
        double[] stiffness = StiffnessOfVariables(model);
        double regularisation = FactoriseRegularised(model, stiffness);

        var random = new SeededRandom(1);
        double[] filtered = Array.ConvertAll(stiffness, entry => random.NextGaussian() / Math.Sqrt(entry));
        for (int pass = 0; pass < Passes; pass++)
        {
            for (int i = 0; i < filtered.Length; i++)
                filtered[i] *= regularisation * stiffness[i];
            filtered = model.Substitute(filtered);
        }

        var moves = new bool[problem.VariableCount];
        for (int v = 0; v < moves.Length; v++)
        {
            for (int i = problem.Offset[v]; i < problem.Offset[v + 1]; i++)
                moves[v] |= Math.Abs(filtered[i]) * Math.Sqrt(stiffness[i]) > Noticeable;
        }
        return moves;
    }

    // For each unknown, the largest diagonal entry of its variable.
    private static double[] StiffnessOfVariables(SparseModel model)
    {
        Problem problem = model.Problem;
        var stiffness = new double[model.Diagonal.Length];
        for (int v = 0; v < problem.VariableCount; v++)
        {
            double largest = model.Diagonal[problem.Offset[v]..problem.Offset[v + 1]].Max();
            stiffness.AsSpan(problem.Offset[v], problem.Sizes[v]).Fill(largest > 0 ? largest : 1);
        }
        return stiffness;
    }

    // Returns the ε that it took.
    private static double FactoriseRegularised(SparseModel model, double[] stiffness)
    {
        for (double regularisation = MinRegularisation; regularisation <= 1; regularisation *= 10)
        {
            if (model.Factorise(Vector.Scaled(regularisation, stiffness)))
                return regularisation;
        }
        throw new InputException(Fit.NotFinite);
    }
}
