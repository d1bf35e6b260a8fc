using Pilm.Model;

namespace Pilm.Linear;

/// <summary>What is added to each diagonal entry of JᵀJ: this share of that entry plus the floor.</summary>
internal readonly record struct Regularisation(double Share, double Floor = 0);

/// <summary>The blocks of Q = (JᵀJ)⁻¹ that statistics need.</summary>
/// <param name="OfVariables">Each variable's own block, end to end. It is zero for a fixed variable.</param>
/// <param name="OfTerms">For each batch, each term's block of the hat matrix J Q Jᵀ, end to end.</param>
/// <param name="Residuals">For each batch, the weighted residuals that those blocks test.</param>
internal sealed record Cofactors(double[] OfVariables, double[][] OfTerms, double[][] Residuals)
{
    /// <summary>For each wanted pair, end to end: see <see cref="SelectedInverse.OfDifferences"/>.</summary>
    public double[] OfPairs { get; init; } = [];

    /// <summary>Where each variable's block starts.</summary>
    public static int[] BlockStarts(int[] sizes) => Sparse.Indices.Starts(Array.ConvertAll(sizes, size => size * size));
}

/// <summary>
/// A whole problem's undamped normal equations, wherever their factor is held. Vectors follow the problem's numbering,
/// and are zero at its fixed variables.
/// </summary>
internal interface INormalSystem
{
    /// <summary>For work on the results, in the process that asks.</summary>
    int Threads { get; }

    /// <summary>Takes the same terms with other weights, from the next factorisation on.</summary>
    void Reweight(TermBatch[] batches);

    /// <summary>Linearises at x and factorises. False if the matrix is not positive definite.</summary>
    bool Factorise(double[] x, Regularisation regularisation = default);

    /// <summary>Jᵀr, where it was last factorised.</summary>
    double[] Gradient();

    double[] Substitute(double[] rightSide);

    Cofactors Invert();

    /// <summary>Its user has dropped arrays as large as the problem, and is about to make others.</summary>
    void EndPhase() { }
}
