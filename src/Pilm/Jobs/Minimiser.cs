using System.Diagnostics;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Strategies;

namespace Pilm.Jobs;

/// <summary>Runs a strategy through the stages of a problem, until a stopping rule holds.</summary>
internal sealed class Minimiser(Job job, RunSettings settings, IRunHost host)
{
    private const string Conflict =
        "The constraints conflict, and are not all met. They are balanced by their tolerances.";

    // One multistart undoes nearly all folds. Blunders leave countless minima, none worth the search.
    private const int MaxMultistarts = 3;

    // Least squares on a sound survey from usable starts needs about half as many.
    private const int MaxTentativeIterations = 8;

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly RunWorkers _workers = new(StrategyList.Create(settings), host);
    private readonly StoppingRules _rules = new(settings, job.FixedCost);
    private double _earlierSeconds;

    private double Seconds => _earlierSeconds + _clock.Elapsed.TotalSeconds;

    private Status? Interruption => _rules.Interruption(Seconds, host.IsCancelled);

    /// <summary>Continues from a checkpoint, or begins at the problem's start.</summary>
    public SolverState Run(SolverState? checkpoint)
    {
        SolverState state = checkpoint ?? SolverState.NotBegun;
        _earlierSeconds = state.Seconds;
        if (state.Iteration > 0)
            state = state with { Status = StatusOf(state) };
        else
            state = state with { Stage = new Stage { JobState = job.TentativeWeights(settings) } };
        while (state.Status == Status.Running)
        {
            Problem problem = job.Pose(settings, state.Stage.JobState);
            if (state.Iteration == 0)
                state = Begin(problem, state);
            if (state.X.Length != problem.Start.Length)
                throw new InvalidDataException("The checkpoint does not belong to this input.");
            state = RunStage(problem, state);
        }
        return state;
    }

    /// <summary>Lends the workers out after the last stage. The state notes any loss of them.</summary>
    public (SolverState State, T Result) WithNormals<T>(SolverState last, Func<INormalSystem, T> use)
    {
        _workers.EndIterations();
        return Lend(last, use);
    }

    private (SolverState State, T Result) Lend<T>(SolverState state, Func<INormalSystem, T> use)
    {
        var normals = new RecoveringNormals(batches =>
            _workers.TreeWith(batches, () => job.Pose(settings, state.Stage.JobState))
        );
        T result = use(normals);
        return (normals.HasLostWorkers ? state with { ResumedFrom = state.Iteration } : state, result);
    }

    private SolverState Begin(Problem problem, SolverState state)
    {
        Stage stage = Stage.Begin(problem) with { JobState = state.Stage.JobState };
        if (job.General(stage.JobState) is not { } general)
            return state with { Iterate = new Iterate(problem.Start, default), Stage = stage };

        var start = new Iterate(ChordalStart.Of(general), default);
        return state with { Iterate = start, Stage = Inspection.WithOrigins(stage, general) };
    }

    private static SolverState Enter(IMethod method, SolverState state)
    {
        if (state.Method is not null)
        {
            method.Restore(state.Iterate);
            return state;
        }

        var (iterate, methodState) = method.Start(
            state.Iterate,
            state.Stage.Number == 0 ? StartKind.Cold : StartKind.Warm
        );
        double initialCost = state.Iteration == 0 ? iterate.Fit.Cost : state.InitialCost;
        return state with { Iterate = iterate, Method = methodState, InitialCost = initialCost };
    }

    private SolverState RunStage(Problem problem, SolverState state)
    {
        var (method, blocks) = SetUp(problem, state.Stage);
        state = state with { Blocks = blocks };
        while (true)
        {
            try
            {
                state = Enter(method, state);
                if (!double.IsFinite(state.Fit.Cost))
                    return state.Fail(Fit.NotFinite);
                while (StatusOf(state) == Status.Running && state.Method is not null)
                {
                    state = Iterate(method, problem, state);
                    host.Checkpoint(state);
                }
                return state with { Status = StatusOf(state) };
            }
            catch (WorkersLostException)
            {
                state = state with { ResumedFrom = state.Iteration };
            }
            catch (OperationCanceledException) when (Interruption is Status status)
            {
                // The iteration in hand is dropped, so that a resumed run repeats it and its multistart.
                return state with { Status = status };
            }
        }
    }

    private MethodSetup SetUp(Problem problem, Stage stage)
    {
        int unknowns = problem.UnknownCount;
        double? tolerance = stage.IsGraduated ? GraduatedLoss.Tolerance : settings.Tolerance;
        var convergence = Convergence.For(unknowns, tolerance);
        Problem plain = stage.Apply(problem);

        // With nothing to move there is nothing to cut into blocks, and one exact step says so.
        if (unknowns == 0)
            return StrategyList.Create(new RunSettings { Strategy = Strategy.Lm }).SetUp(plain, convergence, host);
        if (problem.General is null)
            return _workers.SetUp(plain, convergence);

        // Unknowns of any units have no common length, so their steps are judged here, one by one.
        MethodSetup setup = _workers.SetUp(plain, new Convergence(convergence.Tolerance, stepTolerance: 0));
        return plain.Bounds.Length == 0 ? setup : setup with { Method = new BoundedMethod(setup.Method, plain) };
    }

    private SolverState Iterate(IMethod method, Problem problem, SolverState state)
    {
        var context = new StepContext(state.Iteration, _rules.TargetCostOf(state.Stage));
        StepResult step = method.Step(state.Iterate, state.Method!, context);
        SolverState next = state.After(step);
        if (next.Status == Status.Running && Stagnation.HasStoodStill(problem, state, step))
            next = next.ConvergedBy(ConvergenceTest.Step);
        if (next.Status == Status.Running && Stagnation.HasStagnated(next, settings.Tolerance))
            next = next.ConvergedBy(ConvergenceTest.Cost);
        if (next.Status == Status.Running && Stagnation.CreepsUnderLoss(problem, next))
            next = job.OnlyPrepares(settings, next.Stage.JobState)
                ? next.ConvergedBy(ConvergenceTest.Cost)
                : AfterMultistart(problem, next);
        if (next.Status != Status.Failed)
            next = Recentred(next);
        if (next.Status == Status.Converged)
            next = AfterStage(problem, next);

        var (mu, length, inner) = step.Summary;
        var row = new IterationRow(next.Iteration + 1, next.Fit.Cost, mu, length, inner, Seconds);
        next = next with { History = [.. next.History, row] };
        return state.Stage.IsTentative && !MayStand(next) ? BegunAgain(next with { Warnings = state.Warnings }) : next;
    }

    private static bool MayStand(SolverState tentative) =>
        tentative.Status == Status.Running
            ? tentative.Stage.IsTentative && tentative.Iteration < MaxTentativeIterations
            : tentative.Status == Status.Converged;

    private SolverState BegunAgain(SolverState tentative)
    {
        Problem problem = job.Pose(settings, jobState: null);
        return tentative with
        {
            Iterate = new Iterate(problem.Start, Fit.Of(problem, problem.Start)),
            Stage = Stage.Begin(problem),
            Status = Status.Running,
            Method = null,
        };
    }

    // Steps over a manifold reach only so far from their origin, so the problem is then posed anew.
    private SolverState Recentred(SolverState state)
    {
        if (job.General(state.Stage.JobState) is not { } general || !general.HasStrayed(state.X))
            return state;

        var origins = new Origins(general.ValuesAt(state.X));
        Iterate centred = state.Iterate with { X = job.Pose(settings, origins).Start };
        return state.BeginStage(state.Stage with { JobState = origins }) with { Iterate = centred };
    }

    // The loops nest: the losses narrow first, the constraints are met, misfits are tried again, and then the
    // job has its say.
    private SolverState AfterStage(Problem problem, SolverState converged)
    {
        Stage stage = converged.Stage;
        if (stage.IsGraduated)
            return converged.BeginStage(stage with { LossScale = GraduatedLoss.NextScale(stage.LossScale) });

        stage = stage with { Constraints = stage.Constraints?.After(problem, converged.X, settings.ConstraintMethod) };
        ConstraintOutcome outcome = stage.Constraints?.Outcome ?? ConstraintOutcome.Met;
        if (outcome == ConstraintOutcome.Open)
            return converged.BeginStage(stage);

        if (job.General(stage.JobState) is { } general)
        {
            double tolerance = Convergence.For(problem.UnknownCount, settings.Tolerance).Tolerance;
            var inspection = new Inspection(general, tolerance, BudgetOf(problem, converged));
            converged =
                outcome == ConstraintOutcome.Met
                    ? inspection.OfMinimum(converged)
                    : inspection.OfConflict(converged) ?? converged;
            if (converged.Status != Status.Converged)
                return converged;
        }
        if (outcome == ConstraintOutcome.InConflict)
            return converged.Fail(Conflict) with { Stage = stage };

        converged = AfterMultistart(problem, converged);
        if (converged.Status == Status.Running)
            return converged;
        if (job.Objection(settings, converged) is { } objection)
            return converged.Fail(objection) with { Stage = stage };

        var (reviewed, jobState) = Lend(converged, normals => job.Review(settings, converged, normals));
        return jobState is null
            ? reviewed with
            {
                Stage = stage,
            }
            : reviewed.BeginStage(stage with { JobState = jobState });
    }

    // Begins a new stage from a lower minimum, or if the stage was still running.
    private SolverState AfterMultistart(Problem problem, SolverState state)
    {
        Stage stage = state.Stage;
        Budget budget = BudgetOf(problem, state);
        if (stage.Escapes == MaxMultistarts || job.Suspects(settings, problem, state, budget) is not [_, ..] suspects)
            return state;
        var multistart = new LocalMultistart(stage.Apply(problem), suspects, host, budget);
        Iterate? lower = multistart.Improve(state.Iterate);
        host.StopWorkers(TeamKind.Multistart);
        if (multistart.HasLostWorkers)
            state = state with { ResumedFrom = state.Iteration };
        if (lower is null && state.Status == Status.Converged)
            return state;
        Stage again = stage with { Escapes = stage.Escapes + 1 };
        return state.BeginStage(again) with { Iterate = lower ?? state.Iterate };
    }

    private Budget BudgetOf(Problem problem, SolverState state) =>
        state.HasEarlierRules
            ? new Budget(double.PositiveInfinity, ThrowIfStopped)
            : Budget.Of(problem.ResidualCount, ThrowIfStopped, state.Iteration);

    private void ThrowIfStopped()
    {
        if (Interruption is not null)
            throw new OperationCanceledException();
    }

    private Status StatusOf(SolverState state) => _rules.StatusOf(state, host.IsCancelled);
}
