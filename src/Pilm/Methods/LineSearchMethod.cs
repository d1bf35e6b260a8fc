using Pilm.Blocks;
using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Methods;

/// <summary>A descent direction, the gradient where it starts, the damping that it needed and what the next one must remember.</summary>
internal sealed record Descent(double[] Direction, double[] Gradient, double Mu, double[] Memory);

internal interface IDirections
{
    /// <summary>The share of the tolerance that applies: less than 1 if a step's promise may fall far short of what is left to gain.</summary>
    double Trust => 1;

    /// <summary>Null if the derivatives are not finite.</summary>
    Descent? From(Problem problem, SolverState state);
}

/// <summary>Gauss-Newton, Newton and L-BFGS: a direction, then a search along it or a fixed share of it.</summary>
internal sealed class LineSearchMethod(Problem problem, IDirections directions, RunSettings settings) : IMethod
{
    private const string NoDescent =
        "No step lowers the cost, though the derivatives say that one should. Check them, or use Levenberg-Marquardt.";

    /// <summary>A search that fails when this little was promised has met rounding, not a fault.</summary>
    private static readonly Convergence AtRounding = new(1e-9);

    private readonly Convergence _convergence = new(
        directions.Trust * Convergence.For(settings, problem.UnknownCount).Tolerance
    );

    public SolverState Enter(SolverState state) =>
        state.Memory.Length > 0 ? state : state with { Fit = FitAt(state.X), Memory = [0] };

    public StepResult Step(SolverState state)
    {
        if (directions.From(problem, state) is not var (direction, gradient, mu, memory))
            return new StepResult(state.Fail(Minimiser.NotFinite), 0, 0, 0);
        var whole = Trial.Of(state.Fit, state.X, gradient, direction);
        LineSearch rule = settings.LineSearch ?? LineSearch.Wolfe;
        var search = new StepSearch(state.Fit.Cost, whole.Slope, rule);
        while (settings.FixedStep is null && !search.IsDone)
        {
            double[] there = Vector.Along(state.X, search.Length, direction);
            search.Observe(
                FitAt(there).Cost,
                rule == LineSearch.Wolfe ? Vector.Dot(JacobianRows.Sums(problem, there).Gradient, direction) : 0
            );
        }

        double length = settings.FixedStep ?? search.Length;
        double[] x = Vector.Along(state.X, length, direction);
        return new StepResult(
            Judge(state with { X = x, Fit = FitAt(x), Mu = mu, Memory = memory }, whole, _convergence),
            mu,
            length,
            search.Trials
        );
    }

    /// <summary>Ends the run if the step that led to this state promised too little, or gained nothing.</summary>
    /// <param name="state">After the step.</param>
    /// <param name="whole">The whole undamped step, with the fit from before it.</param>
    /// <param name="convergence">The test.</param>
    public static SolverState Judge(SolverState state, Trial whole, Convergence convergence) =>
        !double.IsFinite(state.Fit.Cost + whole.Slope) ? state.Fail(Minimiser.NotFinite)
        : convergence.IsSmall(whole, whole.Fit.Cost) ? state with { Status = Status.Converged }
        : state.Fit.Cost != whole.Fit.Cost ? state
        : AtRounding.IsSmall(whole, whole.Fit.Cost) || whole.StepSquares <= 1e-18 * whole.ValueSquares
            ? state with
            {
                Status = Status.Converged,
            }
        : state.Fail(NoDescent);

    private Fit FitAt(double[] x) => Fit.Of(problem.Batches, problem.Offset, x);
}
