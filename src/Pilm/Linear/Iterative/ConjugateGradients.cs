namespace Pilm.Linear;

/// <summary>Conjugate gradients in the flexible form, which tolerates a rounded preconditioner.</summary>
internal sealed class ConjugateGradients : IInnerSolver
{
    // Inner products this small may have underflowed on the way.
    private const double Underflow = 1e-250;

    public InnerResult Solve(IPreconditionedSystem system, InnerTolerance tolerance)
    {
        if (system.Start() is not InnerProducts products)
            return new InnerResult(InnerStop.PreconditionerFailed, 0);

        double curvature = 0;
        double totalReduction = 0;
        for (int round = 1; ; round++)
        {
            double beta = round == 1 ? 0 : -products.ZAP / curvature;
            curvature = products.ZAZ + beta * products.ZAP;
            if (!IsPositive(curvature) || !IsPositive(products.ZR))
            {
                // Rounding can give either sign to what is left of a solved system.
                double left = Math.Max(Math.Abs(products.ZR), Math.Abs(products.ZAZ));
                bool hasVanished = left <= Math.Max(Underflow, tolerance.RoundingOfCost);
                return new InnerResult(hasVanished ? InnerStop.ResidualVanished : InnerStop.Breakdown, round);
            }

            var update = new StepUpdate(products.ZR / curvature, beta);
            double reduction = update.Alpha * products.ZR / 2;
            totalReduction += reduction;
            if (system.IsPreconditionerExact)
                return new InnerResult(InnerStop.Exact, round, update);
            if (tolerance.IsMet(round, reduction, totalReduction))
                return new InnerResult(InnerStop.ToleranceMet, round, update);
            if (round == IInnerSolver.MaxRounds)
                return new InnerResult(InnerStop.RoundLimit, round, update);
            products = system.Advance(update);
        }
    }

    private static bool IsPositive(double product) => product > 0 && double.IsFinite(product);
}
