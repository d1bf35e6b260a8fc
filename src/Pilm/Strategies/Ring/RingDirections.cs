using MathNet.Numerics.LinearAlgebra;
using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Strategies.Ring;

/// <summary>What an agent does when its sums are singular. Runs store these by name.</summary>
internal enum SingularSums
{
    PseudoInverse,
    Damping,
}

/// <summary>Turns sums into steps.</summary>
internal static class RingDirections
{
    // A pivot or an eigenvalue this far below the matrix's scale is rounding, summed over many agents.
    private const double SingularShare = 1e-12;

    // Well above that, so that damped sums always factorise.
    private const double DampingShare = 1e-9;

    /// <summary>−Q⁺q for every target, or −q under the gradient rule.</summary>
    /// <param name="sums">Q and q.</param>
    /// <param name="layout">Of the sums.</param>
    /// <param name="singular">What is done where Q has no inverse.</param>
    /// <param name="damping">The share of its mean diagonal that is added to each Q.</param>
    public static double[] Of(RingSums sums, TargetLayout layout, SingularSums singular, double damping = 0)
    {
        double[] directions = Vector.Scaled(-1, sums.Gradients);
        if (sums.Rule == RingRule.Gradient)
            return directions;
        for (int target = 0; target < layout.Count; target++)
        {
            double[] matrix = sums.Matrices[layout.MatrixOf(target)];
            Span<double> direction = directions.AsSpan(layout.UnknownsOf(target));
            if (damping > 0)
                DampEvenly(matrix, direction.Length, damping);
            Solve(matrix, direction, singular);
        }
        return directions;
    }

    private static void DampEvenly(double[] matrix, int size, double share)
    {
        double trace = 0;
        for (int i = 0; i < size; i++)
            trace += matrix[i * size + i];
        for (int i = 0; i < size; i++)
            matrix[i * size + i] += share * trace / size;
    }

    private static void Solve(double[] matrix, Span<double> rightSide, SingularSums singular)
    {
        int size = rightSide.Length;
        double largest = matrix.Aggregate(0.0, (max, entry) => Math.Max(max, Math.Abs(entry)));
        if (!double.IsFinite(largest) || largest == 0)
        {
            rightSide.Fill(largest == 0 ? 0 : double.NaN);
            return;
        }

        if (singular == SingularSums.Damping)
            Damp(matrix, size, largest);
        if (Whitening.Of(matrix, size, SingularShare) is { } factor)
        {
            Whitening.Apply(factor, size, rightSide);

            // L by rows is R = Lᵀ by columns.
            Householder.Solve(factor, size, rightSide);
        }
        else
        {
            ApplyPseudoInverse(matrix, rightSide, SingularShare * largest);
        }
    }

    private static void Damp(double[] matrix, int size, double largest)
    {
        for (int i = 0; i < size; i++)
        {
            ref double diagonal = ref matrix[i * size + i];
            diagonal += DampingShare * (diagonal > 0 ? diagonal : largest);
        }
    }

    private static void ApplyPseudoInverse(double[] matrix, Span<double> rightSide, double minEigenvalue)
    {
        int size = rightSide.Length;
        var eigen = Matrix<double>.Build.Dense(size, size, matrix).Evd(Symmetricity.Symmetric);
        var components = eigen.EigenVectors.TransposeThisAndMultiply(CreateVector.Dense(rightSide.ToArray()));
        for (int k = 0; k < size; k++)
        {
            // The absolute value keeps Newton's step downhill where its matrix is indefinite.
            double eigenvalue = Math.Abs(eigen.D[k, k]);
            components[k] = eigenvalue > minEigenvalue ? components[k] / eigenvalue : 0;
        }
        (eigen.EigenVectors * components).ToArray().CopyTo(rightSide);
    }
}
