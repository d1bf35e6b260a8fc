using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;

namespace Pilm.Linear;

/// <summary>Finds the variables that can move without changing any residual, however large the null space.</summary>
internal static class NullSpace
{
    // A direction this much weaker than its variables' own stiffness is as good as free, yet still above rounding.
    private const double MinRegularisation = 1e-13;
    private const double MinExtendedRegularisation = 1e-26;

    // Enough to shrink a direction that is only ten times stiffer than that below notice.
    private const int MaxPasses = 8;
    private const double FirmMultiple = 10;

    // What the null space leaves of a unit random vector is far above this, and rounding far below.
    private const double Noticeable = 1e-7;

    // A pass leaves the null space as it is, but for rounding, and takes more than this from anything that could fade.
    private const double SettledShare = 0.5;

    // Beside a hinge, a long arm moves too little to be noticed. This many hops further in, that is over.
    private const int UnnoticedHops = 32;

    /// <summary>
    /// Filters a random vector through ε D (JᵀJ + ε D)⁻¹, which passes the null space whole and all else
    /// hardly at all. The variables on which something is left are undetermined. A long chain bends so easily that it
    /// passes too, so what seems to move there is tried again in extended precision.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="x">Where it is linearised.</param>
    /// <param name="solver">For that point. By default one factor of everything.</param>
    public static bool[] MovingVariables(Problem problem, double[] x, IDampedSolver? solver = null)
    {
        solver ??= SparseModel.At(problem, x);
        if (solver is SparseModel { Terms.Precision: FactorPrecision.Extended })
            return Filter(problem, x, solver, MinExtendedRegularisation);
        bool[] moves = Filter(problem, x, solver, MinRegularisation);
        if (problem.General is not null || !moves.Contains(true))
            return moves;

        var doubtful = new SparseModel(HeldFarFrom(moves, problem), threads: 1);
        if (doubtful.Terms.Precision != FactorPrecision.Extended)
            return moves;
        doubtful.Linearise(x);
        return Filter(doubtful.Problem, x, doubtful, MinExtendedRegularisation);
    }

    private static Problem HeldFarFrom(bool[] moves, Problem problem)
    {
        bool[] isFree = Array.ConvertAll(problem.IsFixed, isFixed => !isFixed);
        int[] hops = Remoteness.Hops(Problem.GraphOf(problem.Batches, problem.VariableCount), moves, carries: isFree);
        bool[] isFixed = [.. hops.Select((count, v) => problem.IsFixed[v] || count > UnnoticedHops)];
        return new Problem(problem.Sizes, isFixed, problem.Start, problem.Batches) { Positions = problem.Positions };
    }

    private static bool[] Filter(Problem problem, double[] x, IDampedSolver solver, double regularisation)
    {
        double[] stiffness = StiffnessOfVariables(problem, x);

        // Most problems have no null space, and then bear losing a little of their diagonal.
        if (solver.Factorise(Vector.Scaled(-FirmMultiple * regularisation, stiffness)))
            return new bool[problem.VariableCount];

        double[] damping = FactoriseRegularised(solver, stiffness, regularisation);
        var random = new SeededRandom(1);
        double[] filtered = Array.ConvertAll(stiffness, entry => random.NextGaussian() / Math.Sqrt(entry));
        double[] sizes = SizesOfVariables(problem, filtered, stiffness);
        for (int pass = 0; pass < MaxPasses; pass++)
        {
            double[] before = sizes;
            filtered = solver.Substitute(Vector.Times(damping, filtered));
            sizes = SizesOfVariables(problem, filtered, stiffness);
            if (
                pass > 0
                && sizes.Zip(before).All(size => size.First <= Noticeable || size.First >= SettledShare * size.Second)
            )
                break;
        }
        return Array.ConvertAll(sizes, size => size > Noticeable);
    }

    // For each unknown, the largest diagonal entry of its variable.
    private static double[] StiffnessOfVariables(Problem problem, double[] x)
    {
        double[] stiffness = JacobianRows.GradientAndDiagonal(problem, x).Diagonal;
        for (int v = 0; v < problem.VariableCount; v++)
        {
            double largest = 0;
            Span<double> entries = stiffness.AsSpan(problem.Offset[v], problem.Sizes[v]);
            foreach (double entry in entries)
                largest = Math.Max(largest, entry);
            entries.Fill(largest > 0 ? largest : 1);
        }
        return stiffness;
    }

    // The largest entry of each variable, in units in which its stiffness is 1.
    private static double[] SizesOfVariables(Problem problem, double[] vector, double[] stiffness)
    {
        var sizes = new double[problem.VariableCount];
        for (int v = 0; v < sizes.Length; v++)
        {
            for (int i = problem.Offset[v]; i < problem.Offset[v + 1]; i++)
                sizes[v] = Math.Max(sizes[v], Math.Abs(vector[i]) * Math.Sqrt(stiffness[i]));
        }
        return sizes;
    }

    // Returns the ε D that it took.
    private static double[] FactoriseRegularised(IDampedSolver solver, double[] stiffness, double least)
    {
        for (double regularisation = least; regularisation <= 1; regularisation *= 10)
        {
            double[] damping = Vector.Scaled(regularisation, stiffness);
            if (solver.Factorise(damping))
                return damping;
        }
        throw new InputException(Fit.NotFinite);
    }
}
