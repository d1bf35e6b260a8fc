namespace Pilm.Linear;

/// <summary>Why an iterative solve ended.</summary>
internal enum InnerStop
{
    /// <summary>The preconditioner is exact, so one round was enough.</summary>
    Exact,

    /// <summary>Further rounds would have gained next to nothing.</summary>
    ToleranceMet,

    /// <summary>Nothing but rounding is left of the linear residual.</summary>
    ResidualVanished,

    RoundLimit,

    /// <summary>A round raised the quadratic model, which proves a spectral radius above 1.</summary>
    Diverged,

    /// <summary>The matrix or the preconditioner turned out indefinite, or a number was not finite.</summary>
    Breakdown,

    /// <summary>The preconditioner could not be factorised.</summary>
    PreconditionerFailed,
}

/// <summary>How an iterative solve ended.</summary>
/// <param name="Stop">Why.</param>
/// <param name="Rounds">Applications of the preconditioner.</param>
/// <param name="LastUpdate">Completes the step. The caller applies it, which saves a round of messages.</param>
internal readonly record struct InnerResult(InnerStop Stop, int Rounds, StepUpdate LastUpdate = default)
{
    public bool IsSolved => Stop is InnerStop.Exact or InnerStop.ToleranceMet or InnerStop.ResidualVanished;

    /// <summary>False if it failed before its first update. After that, the step so far still leads downhill.</summary>
    public bool HasStep => Stop != InnerStop.PreconditionerFailed && !(Stop == InnerStop.Breakdown && Rounds == 1);
}

/// <summary>Nash and Sofer's rule for ending a truncated Newton solve.</summary>
/// <param name="ForcingTerm">Bounds the last round's reduction, times the rounds, against the total so far.</param>
/// <param name="DecisiveReduction">A total below this would end the whole run, so it is checked more strictly.</param>
/// <param name="RoundingOfCost">A reduction below this cannot be told from none.</param>
internal readonly record struct InnerTolerance(double ForcingTerm, double DecisiveReduction, double RoundingOfCost = 0)
{
    private const double DecisiveStrictness = 4;

    public bool IsMet(int rounds, double lastReduction, double totalReduction)
    {
        double forcingTerm = totalReduction <= DecisiveReduction ? ForcingTerm / DecisiveStrictness : ForcingTerm;
        return rounds * lastReduction <= totalReduction * forcingTerm;
    }
}

/// <summary>An iteration that turns applications of a preconditioner into a step.</summary>
internal interface IInnerSolver
{
    /// <summary>Beyond this a new linearisation is a better use of the time. The step so far is still taken.</summary>
    const int MaxRounds = 1000;

    InnerResult Solve(IPreconditionedSystem system, InnerTolerance tolerance);
}
