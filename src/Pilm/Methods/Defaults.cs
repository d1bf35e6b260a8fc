using Pilm.Model;
using Pilm.Stages;

namespace Pilm.Methods;

/// <summary>What the settings mean where they are left open.</summary>
internal static class Defaults
{
    // Enough blocks for a workstation's cores, none so small that overlap and messages outweigh its work.
    private const int UsualBlocks = 16,
        FewestUnknownsPerBlock = 12_000,
        MostUnknownsPerBlock = 64_000;
    private const int UnknownsPerUnanchoredBlock = 4_000_000;

    extension(RunSettings settings)
    {
        public InnerSolver InnerSolver => settings.Inner ?? (settings.Paper ? InnerSolver.FixedPoint : InnerSolver.Cg);

        public MuRule DampingRule => settings.MuRule ?? (settings.Paper ? MuRule.Paper : MuRule.Adaptive);

        public StopRule StopRule =>
            settings.Stop
            ?? (settings is { Paper: true, Strategy: Strategy.Pilm } ? StopRule.Sigma : StopRule.Converged);

        public int OverlapLayers => settings.InnerSolver == InnerSolver.FixedPoint ? 0 : settings.Overlap ?? 2;

        public ScaledLoss? ScaledLoss =>
            settings.Loss == Loss.None ? null
            : settings.LossScale is double scale ? new(settings.Loss, scale)
            : Stages.ScaledLoss.Usual(settings.Loss);

        /// <summary>Unless the user sets one, the limit grows with each stage.</summary>
        public int IterationLimit(Stage stage) =>
            settings.MaxIterations
            ?? (settings.FixedStep is not null || settings.Strategy == Strategy.Lbfgs ? 20_000 : 500)
                + 200 * stage.Number;

        public bool IsRing => settings.Strategy is Strategy.Cgn or Strategy.Ign;

        public double? FixedStep =>
            settings.Step ?? (settings.IsRing && settings is { Paper: true, LineSearch: null } ? 0.003 : null);

        /// <summary>
        /// Where most variables are observed directly, an error dies out within a few neighbours and small blocks
        /// precondition well. Elsewhere it spans the network, and only large blocks do.
        /// </summary>
        public int BlockCount(Problem problem)
        {
            if (settings.Blocks is int chosen)
                return chosen;
            long anchors = problem
                .Batches.Where(batch => batch.Kind.Arity == 1)
                .Sum(batch => (long)batch.Count * batch.Kind.Rows);
            int unknowns = problem.UnknownCount;
            int size =
                4 * anchors >= unknowns
                    ? Math.Clamp(unknowns / UsualBlocks + 1, FewestUnknownsPerBlock, MostUnknownsPerBlock)
                    : UnknownsPerUnanchoredBlock;
            int blocks = Math.Max(1, (unknowns + size - 1) / size);
            return blocks == 1 ? 1 : blocks + blocks % 2;
        }
    }
}
