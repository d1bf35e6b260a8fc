using System.Diagnostics;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Strategies;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Jobs;

/// <summary>Runs a strategy through the stages of a problem, until a stopping rule holds.</summary>
internal sealed class Minimiser(JobSource source, RunSettings settings, IRunHost host)
{
    private const string Conflict =
        "The constraints conflict, and are not all met. They are balanced by their tolerances.";

    // One multistart undoes nearly all folds. Blunders leave countless minima, none worth the search.
    private const int MaxMultistarts = 3;

    // Least squares on a sound survey from usable starts needs about half as many.
    private const int MaxTentativeIterations = 8;

    // About 750,000 points. A larger job is read a second time, so that it takes no memory beside its cut.
    private const long MaxResidualsBesideJob = 3_000_000;

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly RunWorkers _workers = new(StrategyList.Create(settings), host);

    // Only a program's problem has a fixed cost, and its team is never adopted.
    private readonly StoppingRules _rules = new(settings, host.Adopted is null ? source.Job.FixedCost : 0);
    private double _earlierSeconds;

    // That of the stage in hand. A plain stage needs it only at its end.
    private Problem? _problem;
    private bool _isPlain;

    private Job Job => source.Job;

    private double Seconds => _earlierSeconds + _clock.Elapsed.TotalSeconds;

    private Status? Interruption => _rules.Interruption(Seconds, host.IsCancelled);

    /// <summary>Continues from a checkpoint, or begins at the problem's start.</summary>
    public SolverState Run(SolverState? checkpoint)
    {
        SolverState state = checkpoint ?? SolverState.NotBegun;
        _earlierSeconds = state.Seconds;
        if (state.Iteration > 0)
            state = state with { Status = StatusOf(state) };
        while (state.Status == Status.Running)
        {
            state = RunStage(state.Iteration == 0 ? Begin(state) : state);
            _problem = null;
        }
        return state;
    }

    /// <summary>Lends the workers out after the last stage. The state notes any loss of them.</summary>
    public (SolverState State, T Result) WithNormals<T>(SolverState last, Func<INormalSystem, T> use)
    {
        _workers.EndIterations();
        host.EndPhase();
        return Lend(last, use);
    }

    private (SolverState State, T Result) Lend<T>(SolverState state, Func<INormalSystem, T> use)
    {
        var normals = new RecoveringNormals(
            batches => _workers.TreeWith(batches, () => Job.Pose(settings, state.Stage.JobState, host.Threads)),
            host
        );
        T result = use(normals);
        return (normals.HasLostWorkers ? state with { ResumedFrom = state.Iteration } : state, result);
    }

    private Problem ProblemOf(Stage stage) => _problem ??= Job.Pose(settings, stage.JobState, host.Threads);

    private SolverState Begin(SolverState state)
    {
        var first = new Stage { JobState = Job.TentativeWeights(settings) };
        Problem problem = ProblemOf(first);
        Stage stage = Stage.Begin(problem) with { JobState = first.JobState };
        if (Job.General(stage.JobState) is not { } general)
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

    private SolverState RunStage(SolverState state)
    {
        var (method, blocks) = SetUp(state);
        state = state with { Blocks = blocks };
        while (true)
        {
            try
            {
                state = Enter(method, state);
                if (!double.IsFinite(state.Fit.Cost))
                    return state.Gathered().Fail(Fit.NotFinite);
                while (StatusOf(state) == Status.Running && state.Method is not null)
                {
                    state = Iterate(method, state);
                    host.Checkpoint(state);
                }
                state = state.Gathered();
                host.Keep(state);
                return state with { Status = StatusOf(state) };
            }
            catch (WorkersLostException) when (state.Iterate.OnWorkers is not null)
            {
                SolverState stored = host.LastCheckpoint();
                return stored with { ResumedFrom = stored.Iteration };
            }
            catch (WorkersLostException)
            {
                state = state with { ResumedFrom = state.Iteration };
            }
            catch (OperationCanceledException) when (Interruption is Status status)
            {
                // The iteration in hand is dropped, so that a resumed run repeats it and its multistart.
                if (state.Iterate.OnWorkers is not null)
                    return host.LastCheckpoint();
                host.Keep(state);
                return state with { Status = status };
            }
        }
    }

    private MethodSetup SetUp(SolverState state)
    {
        Stage stage = state.Stage;
        Outline? outline = stage.JobState is null ? _workers.PlainOutline : null;
        if (state.X.Length != (outline?.Offset ?? ProblemOf(stage).Offset)[^1])
            throw new InvalidDataException("The checkpoint does not belong to this input.");
        if (outline is not null)
        {
            _isPlain = true;
            return _workers.SetUpPlain(Convergence.For(outline.UnknownCount, settings.Tolerance));
        }

        Problem problem = ProblemOf(stage);
        _isPlain = stage.JobState is null && problem.IsPlain;
        if (_isPlain && problem.ResidualCount > MaxResidualsBesideJob)
        {
            _problem = null;
            source.Forget();
            host.EndPhase();
        }
        return SetUp(problem, stage);
    }

    private MethodSetup SetUp(Problem problem, Stage stage)
    {
        int unknowns = problem.UnknownCount;
        double? tolerance = stage.IsGraduated ? GraduatedLoss.Tolerance : settings.Tolerance;
        var convergence = Convergence.For(unknowns, tolerance);
        Problem posed = stage.Apply(problem);

        // With nothing to move there is nothing to cut into blocks, and one exact step says so.
        if (unknowns == 0)
            return StrategyList.Create(new RunSettings { Strategy = Strategy.Lm }).SetUp(posed, convergence, host);
        if (problem.General is null)
            return _workers.SetUp(posed, convergence, _isPlain);

        // Unknowns of any units have no common length, so their steps are judged here, one by one.
        MethodSetup setup = _workers.SetUp(posed, new Convergence(convergence.Tolerance, stepTolerance: 0), _isPlain);
        return posed.Bounds.Length == 0 ? setup : setup with { Method = new BoundedMethod(setup.Method, posed) };
    }

    private SolverState Iterate(IMethod method, SolverState state)
    {
        var context = new StepContext(state.Iteration, _rules.TargetCostOf(state.Stage));
        StepResult step = method.Step(state.Iterate, state.Method!, context);
        SolverState next = state.After(step);
        if (!_isPlain)
            next = Watched(ProblemOf(state.Stage), state, step, next);
        if (next.Status == Status.Converged)
            next = AfterStage(ProblemOf(state.Stage), next.Gathered());

        var (mu, length, inner) = step.Summary;
        var row = new IterationRow(next.Iteration + 1, next.Fit.Cost, mu, length, inner, Seconds);
        next = next with { History = [.. next.History, row] };
        return state.Stage.IsTentative && !MayStand(next) ? BegunAgain(next with { Warnings = state.Warnings }) : next;
    }

    // What ends a stage although its method would go on.
    private SolverState Watched(Problem problem, SolverState before, StepResult step, SolverState next)
    {
        if (next.Status == Status.Running && Stagnation.HasStoodStill(problem, before, step))
            next = next.ConvergedBy(ConvergenceTest.Step);
        if (next.Status == Status.Running && Stagnation.HasStagnated(problem, next, settings.Tolerance))
            next = next.ConvergedBy(ConvergenceTest.Cost);
        if (next.Status == Status.Running && Stagnation.CreepsUnderLoss(problem, next))
            next = Job.OnlyPrepares(settings, next.Stage.JobState)
                ? next.ConvergedBy(ConvergenceTest.Cost)
                : AfterMultistart(problem, next.Gathered());
        return next.Status == Status.Failed ? next : Recentred(next);
    }

    private static bool MayStand(SolverState tentative) =>
        tentative.Status == Status.Running
            ? tentative.Stage.IsTentative && tentative.Iteration < MaxTentativeIterations
            : tentative.Status == Status.Converged;

    private SolverState BegunAgain(SolverState tentative)
    {
        Problem problem = Job.Pose(settings, jobState: null);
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
        if (Job.General(state.Stage.JobState) is not { } general || !general.HasStrayed(state.X))
            return state;

        var origins = new Origins(general.ValuesAt(state.X));
        Iterate centred = state.Iterate with { X = Job.Pose(settings, origins).Start };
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

        if (Job.General(stage.JobState) is { } general)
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
        if (Job.Objection(settings, converged) is { } objection)
            return converged.Fail(objection) with { Stage = stage };

        var (reviewed, jobState) = Lend(converged, normals => Job.Review(settings, converged, normals));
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
        if (stage.Escapes == MaxMultistarts)
            return state;
        if (Job.Suspects(settings, problem, state, budget, host.Threads) is not [_, ..] suspects)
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
