using Pilm.Linear;
using Pilm.Minimisation;

namespace Pilm.Strategies.ParallelLm;

/// <summary>The parts that PILM is composed of where the options say nothing.</summary>
/// <param name="Inner">The default inner solver, or null for the problem to decide.</param>
/// <param name="FixedPoint">The form that the fixed-point iteration takes.</param>
/// <param name="MuRule">The default damping rule.</param>
/// <param name="LineSearch">The line search.</param>
/// <param name="StopRule">The default stopping rule.</param>
internal sealed record PilmPreset(
    InnerSolver? Inner,
    IInnerSolver FixedPoint,
    MuRule MuRule,
    ILineSearch LineSearch,
    StopRule StopRule
)
{
    // As in the paper's experiments.
    private const int PublishedSweeps = 5;

    public static PilmPreset Tuned { get; } =
        new(Inner: null, new FixedPointIteration(), MuRule.Adaptive, new ArmijoSearch(), StopRule.Converged);

    public static PilmPreset Published { get; } =
        new(
            InnerSolver.FixedPoint,
            new FixedSweeps(PublishedSweeps),
            MuRule.Paper,
            new NonmonotoneSearch(),
            StopRule.Sigma
        );
}
