using Pilm.Blocks;

namespace Pilm.Methods;

/// <summary>How an inner solve ended.</summary>
/// <param name="LastMove">The move that completes the step; it travels with the first trial.</param>
/// <param name="Iterations">Rounds of block solves.</param>
/// <param name="Solved">Whether further rounds would have gained next to nothing.</param>
/// <param name="Diverged">Whether the fixed-point iteration was shown to diverge.</param>
internal readonly record struct InnerResult(Move LastMove, int Iterations, bool Solved, bool Diverged = false);

/// <summary>When an inner solve may end.</summary>
/// <param name="Share">The last round's gain, times the number of rounds, against the gain so far (Nash and Sofer's rule).</param>
/// <param name="Decisive">A total gain below this would end the whole run, so it is checked more strictly.</param>
internal readonly record struct InnerTolerance(double Share, double Decisive)
{
    public bool IsMet(int rounds, double gain, double total) =>
        rounds * gain <= total * (total <= Decisive ? Share / 4 : Share);
}

/// <summary>The two ways of joining the blocks' solves into one step.</summary>
internal static class InnerSolvers
{
    private const int MostRounds = 1000;
    private const int PaperSweeps = 5;

    /// <summary>Conjugate gradients with additive Schwarz, in the flexible form, which tolerates a rounded factor.</summary>
    public static InnerResult ConjugateGradients(BlockSystem system, Products products, InnerTolerance tolerance)
    {
        double curvature = 0,
            total = 0;
        for (int round = 1; ; round++)
        {
            double beta = round == 1 ? 0 : -products.ZAP / curvature;
            curvature = products.ZAZ + beta * products.ZAP;
            if (!(curvature > 0 && products.ZR > 0))
                return new InnerResult(default, round, Solved: true);

            var move = new Move(products.ZR / curvature, beta);
            double gain = move.Alpha * products.ZR / 2;
            bool solved = !system.IsCoupled || tolerance.IsMet(round, gain, total += gain);
            if (solved || round == MostRounds)
                return new InnerResult(move, round, solved);
            products = system.Advance(move);
        }
    }

    /// <summary>
    /// The block Jacobi sweeps of Algorithm 2.1. A sweep that raises the quadratic model proves a spectral radius
    /// above 1. As published there are five sweeps whatever happens; otherwise such a sweep is the last, and is shortened.
    /// </summary>
    public static InnerResult FixedPoint(
        BlockSystem system,
        Products products,
        InnerTolerance tolerance,
        bool asPublished
    )
    {
        var sweep = new Move(1, 0);
        double total = 0;
        bool diverged = false;
        for (int round = 1; ; round++)
        {
            double gain = products.ZR - products.ZAZ / 2;
            diverged |= gain < 0;
            if (diverged && !asPublished)
                return new InnerResult(new Move(products.ZR / products.ZAZ, 0), round, Solved: false, Diverged: true);

            bool solved = !system.IsCoupled || (!diverged && tolerance.IsMet(round, gain, total += gain));
            if (asPublished ? round == PaperSweeps : solved || round == MostRounds)
                return new InnerResult(sweep, round, solved, diverged);
            products = system.Advance(sweep);
        }
    }
}
