using Pilm.Minimisation;

namespace Pilm.Strategies.ParallelLm;

/// <param name="TypicalDiagonal">Of JᵀJ at the start.</param>
/// <param name="LargestDiagonal">Of JᵀJ at the start.</param>
/// <param name="MinMu">The least damping that is of use and can be factorised.</param>
/// <param name="WasSmall">Whether the last step was small.</param>
internal sealed record PilmState(double TypicalDiagonal, double LargestDiagonal, double MinMu, bool WasSmall)
    : IMethodState
{
    public static PilmState Read(StoredState stored) =>
        stored.Numbers is [double typical, double largest, double minMu, double wasSmall]
            ? new PilmState(typical, largest, minMu, StoredState.IsSet(wasSmall))
            : throw StoredState.Foreign();

    public StoredState Store() => new(TypicalDiagonal, LargestDiagonal, MinMu, StoredState.Flag(WasSmall));
}
