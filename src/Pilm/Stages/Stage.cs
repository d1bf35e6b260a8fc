using Pilm.Methods;
using Pilm.Model;

namespace Pilm.Stages;

/// <summary>
/// Losses, constraints and a job's own reweighting all solve a series of plain least-squares problems, by any
/// method. This says which of the series is being solved, and is part of every checkpoint.
/// </summary>
internal sealed record Stage
{
    public static Stage First { get; } = new();

    public int Number { get; init; }

    /// <summary>The factor on the scale of the widest loss in a rehearsal; 0 once the rehearsals are over.</summary>
    public double Widening { get; init; }

    public ConstraintState? Constraints { get; init; }

    /// <summary>Whatever the job itself wants to remember.</summary>
    public double[] JobState { get; init; } = [];

    /// <summary>Whether this stage only prepares the next, and so need not converge fully.</summary>
    public bool IsRehearsal => Widening > 0;

    /// <summary>Sizes the first stage by the residuals at the start.</summary>
    public static Stage Begin(Problem problem) =>
        new()
        {
            Widening = problem.Batches.Select(batch => StartingWidth(batch, problem)).DefaultIfEmpty().Max(),
            Constraints = problem.Constraints.Length == 0 ? null : ConstraintState.Begin(problem),
        };

    /// <summary>The plain problem of this stage.</summary>
    public Problem Apply(Problem problem)
    {
        double[] widths = Array.ConvertAll(problem.Batches, batch => IsRehearsal ? StartingWidth(batch, problem) : 0);
        return problem.With([
            .. problem.Batches.Zip(widths, (batch, width) => ApplyLoss(batch, width * Widening / widths.Max())),
            .. Constraints?.Terms(problem) ?? [],
        ]);
    }

    /// <summary>After this stage has converged: the state that begins the next one, or the final state.</summary>
    public static SolverState After(SolverState state, Job job, Problem problem, RunSettings settings)
    {
        Stage stage = state.Stage;
        if (stage.IsRehearsal)
            return Next(stage with { Widening = stage.Widening > 1 ? Math.Max(1, stage.Widening / 10) : 0 });

        ConstraintState? constraints = stage.Constraints?.After(problem, state.X, settings.ConstraintMethod);
        if (constraints is { Outcome: ConstraintOutcome.Open })
            return Next(stage with { Constraints = constraints });
        stage = stage with { Constraints = constraints };
        if (constraints is { Outcome: ConstraintOutcome.InConflict })
            return (state with { Stage = stage }).Fail(
                "The constraints conflict, and are not all met. They are balanced by their tolerances."
            );
        return job.Review(settings, state) is { } jobState
            ? Next(stage with { JobState = jobState })
            : state with
            {
                Stage = stage,
            };

        SolverState Next(Stage next) =>
            state with
            {
                Stage = next with { Number = next.Number + 1 },
                Status = Status.Running,
                Memory = [],
            };
    }

    // From a rough start nearly every residual looks like a blunder, so each kind's loss begins as wide as its residuals are.
    private static double StartingWidth(TermBatch batch, Problem problem)
    {
        if (batch.Loss is null)
            return 0;
        double[] sizes =
        [
            .. TermReader
                .ResidualsOf(batch, problem.Offset, problem.Start)
                .Select(Math.Abs)
                .Where(double.IsFinite)
                .Order(),
        ];
        return Math.Max(1, sizes.Length == 0 ? 0 : sizes[(int)(0.7 * (sizes.Length - 1))]);
    }

    // Tukey's loss lets go of an observation for good, so it is rehearsed with Cauchy's.
    private TermBatch ApplyLoss(TermBatch batch, double width)
    {
        if (batch.Loss is not ScaledLoss loss)
            return batch;
        if (IsRehearsal)
            loss =
                loss.Loss == Loss.Tukey
                    ? new(Loss.Cauchy, Math.Max(1, width) * loss.Scale / 2)
                    : loss with
                    {
                        Scale = Math.Max(1, width) * loss.Scale,
                    };
        return new TermBatch(new RobustKind(batch.Kind, loss), batch.Variables, batch.Data);
    }
}
