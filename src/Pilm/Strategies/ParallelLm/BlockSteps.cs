using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>Works out a damped step, and leaves it with the blocks.</summary>
internal delegate InnerResult StepSolver(BlockDamping damping, InnerTolerance tolerance);

/// <summary>
/// The steps of Fodor, Jakovetić, Krejić and Malaspina, "Parallel Inexact Levenberg-Marquardt Method": the blocks'
/// solves are joined into one, and a line search that is told costs alone chooses how much of it to take.
/// </summary>
internal sealed class BlockSteps(
    BlockTeam team,
    StepSolver solve,
    ILineSearch lineSearch,
    Convergence convergence,
    int unknowns
) : IDampedSteps
{
    // For a large problem, whose outer iterations are limited by the nonlinearity and not by the inner solve.
    private const double LargeProblemForcingTerm = 0.03;

    public int Unknowns => unknowns;

    public InnerResult Inner { get; private set; }

    public void Restore(Iterate at) => team.SetValues(at.X, at.DampingLevels);

    public Magnitudes Measure() => team.Measure();

    public Trial? Try(Iterate at, double mu) => Try(at, new BlockDamping(mu));

    public Trial? Try(Iterate at, BlockDamping damping)
    {
        double forcingTerm = LargeProblemForcingTerm * Convergence.SizeFactor(unknowns);
        double cost = at.Fit.Cost;
        Inner = solve(
            damping,
            new InnerTolerance(forcingTerm, convergence.Tolerance * cost, Convergence.Rounding * cost)
        );
        return Inner.HasStep ? team.Try(1, Inner.LastUpdate) : null;
    }

    public Fit FitAt(double length) => team.Try(length).Fit;

    public SearchLine LineFrom(LineStart start) => new(lineSearch, start, FitAt);

    public Iterate Accept(Iterate at, Fit reached) => team.Accept(at, reached);

    public Iterate Accept(Iterate at, Fit reached, RelinearisationRequest? local) => team.Accept(at, reached, local);
}
