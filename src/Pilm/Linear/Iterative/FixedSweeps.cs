namespace Pilm.Linear;

/// <summary>So many sweeps of the fixed-point iteration, whether they converge or diverge.</summary>
internal sealed class FixedSweeps(int sweeps) : IInnerSolver
{
    public InnerResult Solve(IPreconditionedSystem system, InnerTolerance tolerance)
    {
        if (system.Start() is not InnerProducts products)
            return new InnerResult(InnerStop.PreconditionerFailed, 0);

        double reduction = 0;
        double totalReduction = 0;
        bool hasDiverged = false;
        for (int round = 1; round <= sweeps; round++)
        {
            if (round > 1)
                products = system.Advance(FixedPointIteration.Sweep);
            reduction = FixedPointIteration.ReductionOfSweep(products);
            if (!double.IsFinite(reduction))
                return new InnerResult(InnerStop.Breakdown, round);
            totalReduction += reduction;
            hasDiverged |= reduction < 0;
        }
        return new InnerResult(Stop(), sweeps, FixedPointIteration.Sweep);

        InnerStop Stop()
        {
            if (system.IsPreconditionerExact)
                return InnerStop.Exact;
            if (hasDiverged)
                return InnerStop.Diverged;
            return tolerance.IsMet(sweeps, reduction, totalReduction) ? InnerStop.ToleranceMet : InnerStop.RoundLimit;
        }
    }
}
