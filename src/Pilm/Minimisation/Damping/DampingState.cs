namespace Pilm.Minimisation;

/// <summary>How PILM's rule damps. The numbers are stored.</summary>
internal enum Phase
{
    /// <summary>μ falls step by step, and each variable has damping of its own.</summary>
    Damped = 0,

    /// <summary>Next to no damping, with a line search.</summary>
    GaussNewton = 1,
}

/// <summary>What a <see cref="LevenbergMarquardtRule"/> remembers.</summary>
/// <param name="TypicalDiagonal">Of JᵀJ at the start.</param>
/// <param name="LargestDiagonal">Of JᵀJ at the start.</param>
/// <param name="MinMu">The least damping that is of use and can be factorised.</param>
internal sealed record DampingState(double TypicalDiagonal, double LargestDiagonal, double MinMu)
    : IMethodState<DampingState>
{
    /// <summary>Damping this small, against a typical diagonal entry, is lost in rounding.</summary>
    public const double Negligible = 1e-15;

    /// <summary>Steps in a row that were rejected.</summary>
    public int Rejections { get; init; }

    /// <summary>Whether the last step was small.</summary>
    public bool WasSmall { get; init; }

    public Phase Phase { get; init; }

    /// <summary>Set until the stage's first step has shown how nonlinear it is, and so never stored.</summary>
    public StartKind? Untested { get; init; }

    // Nielsen's rule kept its ν. PILM's numbers lack the phase in version 1, whose release was always damped.
    public static DampingState? FromEarlier(double[] numbers, int valueCount) =>
        numbers switch
        {
            [double growth, double minMu] => new(minMu / Negligible, double.PositiveInfinity, minMu)
            {
                Rejections = Math.ILogB(growth) - 1,
            },
            [double typical, double largest, double minMu, double wasSmall, .. { Length: <= 1 } phase] => new(
                typical,
                largest,
                minMu
            )
            {
                WasSmall = wasSmall == 1,
                Phase = (Phase)phase.FirstOrDefault(),
            },
            _ => null,
        };
}
