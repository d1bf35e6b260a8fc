using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Linear;

/// <summary>Finds the variables that can move without changing any residual, however many such motions there are.</summary>
internal static class NullSpace
{
    // A motion this much weaker than its variables' own stiffness is as good as free, yet still above rounding.
    private const double Weakness = 1e-13;
    private const int Passes = 8;
    private const double Noticeable = 1e-7;

    /// <summary>
    /// Filters a random vector through ε D (JᵀJ + ε D)⁻¹, which passes the null space whole and all else
    /// hardly at all. The variables on which something is left are undetermined.
    /// </summary>
    public static bool[] MovingVariables(Problem problem, double[] x)
    {
        var model = new SparseModel(problem, 1);
        model.Linearise(x);
        var stiffness = new double[x.Length];
        for (int v = 0; v < problem.VariableCount; v++)
        {
            double largest = model.Diagonal[problem.Offset[v]..problem.Offset[v + 1]].Max();
            stiffness.AsSpan(problem.Offset[v], problem.Sizes[v]).Fill(largest > 0 ? largest : 1);
        }

        double weakness = Weakness;
        while (!model.Factorise(Array.ConvertAll(stiffness, entry => weakness * entry)))
            if ((weakness *= 10) > 1)
                throw new InputException(Methods.Minimiser.NotFinite);

        var random = new SeededRandom(1);
        double[] motion = Array.ConvertAll(stiffness, entry => random.NextGaussian() / Math.Sqrt(entry));
        for (int pass = 0; pass < Passes; pass++)
        {
            for (int i = 0; i < motion.Length; i++)
                motion[i] *= weakness * stiffness[i];
            motion = model.Substitute(motion);
        }

        var moves = new bool[problem.VariableCount];
        for (int v = 0; v < moves.Length; v++)
        for (int i = problem.Offset[v]; i < problem.Offset[v + 1]; i++)
            moves[v] |= Math.Abs(motion[i]) * Math.Sqrt(stiffness[i]) > Noticeable;
        return moves;
    }
}
