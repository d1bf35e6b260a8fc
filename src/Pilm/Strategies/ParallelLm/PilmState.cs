using Pilm.Minimisation;

namespace Pilm.Strategies.ParallelLm;

/// <param name="TypicalDiagonal">Of JᵀJ at the start.</param>
/// <param name="LargestDiagonal">Of JᵀJ at the start.</param>
/// <param name="MinMu">The least damping that is of use and can be factorised.</param>
/// <param name="WasSmall">Whether the last step was small.</param>
internal sealed record PilmState(double TypicalDiagonal, double LargestDiagonal, double MinMu, bool WasSmall)
    : IMethodState
{
    public Pace Pace { get; init; }

    /// <summary>Set until the stage's first step, and so never in a checkpoint.</summary>
    public StartKind? PendingProbe { get; init; }

    // A checkpoint of version 1 has no pace, and its release was always careful.
    public static PilmState Read(StoredState stored) =>
        stored.Numbers is [double typical, double largest, double minMu, double wasSmall, .. { Length: <= 1 } pace]
            ? new PilmState(typical, largest, minMu, StoredState.IsSet(wasSmall)) { Pace = (Pace)pace.FirstOrDefault() }
            : throw StoredState.Foreign();

    public StoredState Store() =>
        new(TypicalDiagonal, LargestDiagonal, MinMu, StoredState.Flag(WasSmall), (double)Pace);
}
