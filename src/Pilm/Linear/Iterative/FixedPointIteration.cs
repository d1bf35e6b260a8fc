namespace Pilm.Linear;

/// <summary>
/// Sweeps step += z until that gains next to nothing. With disjoint blocks as the preconditioner it is block Jacobi.
/// A sweep that would raise the quadratic model is the last, and is shortened to the model's minimum along it.
/// </summary>
internal sealed class FixedPointIteration : IInnerSolver
{
    public const string DivergenceWarning =
        "The fixed-point iteration diverges: the blocks are coupled too tightly for this damping.";

    public static StepUpdate Sweep => new(Alpha: 1, Beta: 0);

    /// <summary>By how much the next sweep lowers the quadratic model.</summary>
    public static double ReductionOfSweep(InnerProducts products) => products.ZR - products.ZAZ / 2;

    public InnerResult Solve(IPreconditionedSystem system, InnerTolerance tolerance)
    {
        if (system.Start() is not InnerProducts products)
            return new InnerResult(InnerStop.PreconditionerFailed, 0);

        double totalReduction = 0;
        for (int round = 1; ; round++)
        {
            double reduction = ReductionOfSweep(products);
            totalReduction += reduction;
            if (!double.IsFinite(reduction))
                return new InnerResult(InnerStop.Breakdown, round);
            if (reduction < 0)
                return new InnerResult(InnerStop.Diverged, round, new StepUpdate(products.ZR / products.ZAZ, 0));
            if (system.IsPreconditionerExact)
                return new InnerResult(InnerStop.Exact, round, Sweep);
            if (tolerance.IsMet(round, reduction, totalReduction))
                return new InnerResult(InnerStop.ToleranceMet, round, Sweep);
            if (round == IInnerSolver.MaxRounds)
                return new InnerResult(InnerStop.RoundLimit, round, Sweep);
            products = system.Advance(Sweep);
        }
    }
}
