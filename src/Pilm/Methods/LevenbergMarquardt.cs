using Pilm.Blocks;

namespace Pilm.Methods;

/// <summary>Whatever can solve the damped normal equations exactly, at a point that it keeps.</summary>
internal interface IExactSteps
{
    /// <summary>What the step last tried made its agents send.</summary>
    Traffic Traffic => default;

    void Place(double[] x);

    Magnitudes Measure();

    /// <summary>Computes the step for this damping and evaluates its end. Null if the matrix is not positive definite.</summary>
    Trial? Try(double mu);

    /// <summary>Moves to the end of the step last tried.</summary>
    double[] Accept();
}

/// <summary>Classical Levenberg-Marquardt, with Nielsen's rule for the damping.</summary>
internal sealed class LevenbergMarquardt(IExactSteps steps, RunSettings settings, int unknowns) : IMethod
{
    private const double PaperTau = 1e-6,
        ScaledFirstMu = 1e-4;

    // Changes this small are lost in the rounding of the cost.
    private const double FineTolerance = 1e-14,
        Unmeasurable = 1e-10;

    private readonly Convergence _convergence = Convergence.For(settings, unknowns);

    public SolverState Enter(SolverState state)
    {
        steps.Place(state.X);
        if (state.Memory.Length > 0)
            return state;
        Magnitudes start = steps.Measure();
        double unit = settings.JacobiScaling ? 1 : start.TypicalDiagonal;
        double mu =
            settings.JacobiScaling ? ScaledFirstMu
            : settings.Paper && start.LargestDiagonal > 0 ? PaperTau * start.LargestDiagonal
            : unit;
        return state with
        {
            Fit = start.Fit,
            Mu = state.FirstMu(mu),
            Memory = Packets.Pack(new Schedule(2, Convergence.NegligibleDamping * unit)),
        };
    }

    public StepResult Step(SolverState state)
    {
        var (growth, leastMu) = Packets.Unpack<Schedule>(state.Memory);
        double mu = state.Mu,
            cost = state.Fit.Cost;
        if (!double.IsFinite(mu))
            return new StepResult(state.Fail(Minimiser.NotFinite), mu, 0, 0);
        Trial? tried = steps.Try(mu);
        state = state with { Traffic = state.Traffic + steps.Traffic };
        if (tried is not Trial trial)
            return new StepResult(
                state with
                {
                    Mu = 100 * mu,
                    Memory = Packets.Pack(new Schedule(growth, 100 * mu)),
                },
                mu,
                0,
                1
            );

        // The last digits can be had only by trusting the model where the cost can no longer confirm it.
        double promised = Convergence.Promised(trial, 1);
        if (
            _convergence.Tolerance < FineTolerance
            && Math.Max(promised, Math.Abs(cost - trial.Fit.Cost)) <= Unmeasurable * cost
        )
            cost = trial.Fit.Cost + promised;
        double gain = cost == state.Fit.Cost ? (cost - trial.Fit.Cost) / promised : 1;
        bool accepted = trial.Fit.Cost <= cost && gain > 0;
        if (accepted)
            state = state with { X = steps.Accept(), Fit = trial.Fit };

        bool isBundleSettled =
            settings is { JacobiScaling: true, LinearSolver: LinearSolver.Schur }
            && _convergence.IsMetUnderDamping(trial, cost, mu);
        if (isBundleSettled || _convergence.IsMet(trial, cost, mu <= leastMu))
            state = state with { Status = Status.Converged };

        // A small step that did not end the run was held back by the damping alone.
        double factor =
            _convergence.IsSmall(trial, cost) ? 1e-4
            : accepted ? Math.Max(1.0 / 3, 1 - Math.Pow(2 * gain - 1, 3))
            : growth;
        state = state with
        {
            Mu = Math.Max(leastMu, mu * factor),
            Memory = Packets.Pack(new Schedule(accepted ? 2 : 2 * growth, leastMu)),
        };
        return new StepResult(state, mu, accepted ? 1 : 0, 1);
    }

    private readonly record struct Schedule(double Growth, double LeastMu);
}
