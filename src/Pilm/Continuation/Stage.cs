using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>
/// Losses, constraints and a job's own reweighting all solve a series of plain least-squares problems, by any
/// method. This says which of the series is being solved, and is part of every checkpoint.
/// </summary>
internal sealed record Stage
{
    public int Number { get; init; }

    /// <summary>Under graduated non-convexity, the factor on the scale of the widest loss; 0 after it.</summary>
    public double LossScale { get; init; }

    public ConstraintState? Constraints { get; init; }

    /// <summary>How often the run has gone on from a multistart, or from a point that was no minimum.</summary>
    public int Escapes { get; init; }

    /// <summary>Whatever the job itself wants to remember.</summary>
    public IJobState? JobState { get; init; }

    /// <summary>Whether this is a stage of graduated non-convexity, which only prepares the next.</summary>
    public bool IsGraduated => LossScale > 0;

    /// <summary>
    /// Whether this is a first try with the weights that sound data would end with. Unless it ends the run, the run
    /// begins again without it.
    /// </summary>
    public bool IsTentative => Number == 0 && JobState is Reweighting;

    /// <summary>A widened loss is not the real one, and no cost counts while constraints are unmet.</summary>
    public bool HasRealCost => !IsGraduated && Constraints is null;

    /// <summary>Sizes the first stage by the residuals at the start.</summary>
    public static Stage Begin(Problem problem) =>
        new()
        {
            LossScale = GraduatedLoss.FirstScale(problem),
            Constraints = problem.Constraints.Length == 0 ? null : ConstraintState.Begin(problem),
        };

    /// <summary>The plain problem of this stage.</summary>
    public Problem Apply(Problem problem)
    {
        TermBatch[] residuals = IsGraduated ? GraduatedLoss.Widened(problem, LossScale) : GraduatedLoss.Final(problem);
        return problem.With([.. residuals, .. Constraints?.Terms(problem) ?? []]);
    }
}
