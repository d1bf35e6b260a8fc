namespace Pilm.Linear;

/// <summary>JᵀJ at one point, to be solved with under any damping. Vectors follow the problem's numbering.</summary>
internal interface IDampedSolver
{
    /// <summary>As a share of the diagonal. Less than this is lost in the factor's rounding.</summary>
    double LeastDamping => 1e-15;

    /// <summary>False if JᵀJ + diag(<paramref name="damping"/>) is not positive definite.</summary>
    bool Factorise(double[] damping);

    /// <summary>Solves with the last factor.</summary>
    double[] Substitute(double[] rightSide);
}
