using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Model.Domains;

namespace Pilm.Continuation;

/// <summary>Decides whether the run of a program's problem may end where its method has converged.</summary>
/// <param name="general">The problem.</param>
/// <param name="tolerance">The run's.</param>
internal sealed class Inspection(Parametrised general, double tolerance)
{
    // A saddle or a plateau takes one or two. A method that needs more is not finding the minimum itself.
    private const int MaxEscapes = 10;

    // Enough to find the fault, in a list that can still be read.
    private const int MaxNamed = 5;

    // Another minimum counts as lower by this share of the cost, which is far more than a method leaves.
    private const double OtherMinimumGain = 1e-4;

    // A start whose robust cost is above this multiple of the end's has no minimum of its own worth the search.
    private const double PromisingStart = 2;

    private const string NoMinimum =
        "The method keeps stopping where a lower cost lies close by. "
        + "Check the derivatives, and that the residuals are smooth.";

    private const string Unmet =
        "The constraints can all be met, but the method does not keep to them. Start from values that meet them.";

    private Problem Problem => general.Problem;

    /// <summary>The same state with any warnings, a failed one, or a new stage from lower down.</summary>
    public SolverState OfMinimum(SolverState converged)
    {
        Problem plain = converged.Stage.Apply(Problem);
        var check = new MinimumCheck(plain, converged.Iterate, tolerance);
        if (check.FindLower() is { } near)
            return Escape(converged, converged.Stage, near) ?? converged.Fail(NoMinimum);

        var doubts = check.FindDoubts();
        if (
            FromStartAgain(plain, converged, isInDoubt: doubts.Count > 0) is { } other
            && Escape(converged, converged.Stage, other) is { } again
        )
            return again;

        foreach (var (unknown, doubt) in doubts.Take(MaxNamed))
        {
            // Among many unknowns a few may well lie at infinity, like the far points of a bundle.
            string warning = $"{general.NameOf(unknown)} {Describe(doubt)}";
            converged =
                doubt == Doubt.RunsAway && Descents.IsSmall(plain) ? converged.Fail(warning) : converged.Warn(warning);
        }
        return converged;
    }

    /// <summary>A new stage from values that meet the constraints, or null if they do seem to conflict.</summary>
    public SolverState? OfConflict(SolverState converged)
    {
        if (Feasibility.Search(Problem, converged.X) is not { } feasible)
            return null;

        Stage stage = converged.Stage with { Constraints = converged.Stage.Constraints!.Afresh() };
        return Escape(converged, stage, feasible) ?? converged.Fail(Unmet);
    }

    private static SolverState? Escape(SolverState state, Stage stage, double[] x) =>
        stage.Retrials >= MaxEscapes
            ? null
            : state.BeginStage(stage with { Retrials = stage.Retrials + 1 }) with
            {
                Iterate = state.Iterate with { X = x },
            };

    private static string Describe(Doubt doubt) =>
        doubt switch
        {
            Doubt.Plateau =>
                "lies on a plateau: the cost stays the same as it changes, so its value is not determined.",
            Doubt.RunsAway =>
                "runs away: the cost does not rise as it grows without limit. Try another start, or a bound.",
            Doubt.Kink => "still has a slope, but no step in it lowers the cost. "
                + "Check the derivatives, and that the residuals are smooth.",
        };

    // A widened loss may have led away from a good start, and a long step onto a plateau.
    private double[]? FromStartAgain(Problem plain, SolverState converged, bool isInDoubt)
    {
        double cost = converged.Fit.Cost;
        List<Iterate> ends = [];
        if (Array.Exists(Problem.Batches, batch => batch.Loss is { IsConvex: false }))
        {
            var start = new Iterate(plain.Start, Fit.Of(plain, plain.Start));
            if (start.Fit.Cost < PromisingStart * cost)
                ends.Add(Descents.IsSmall(plain) ? Descents.From(plain, start.X) : start);
        }
        if (isInDoubt && Descents.IsSmall(plain))
            ends.Add(Descents.From(plain, plain.Start, RegionShape.BySize));

        return ends.Where(end => end.Fit.Cost < (1 - Math.Max(OtherMinimumGain, tolerance)) * cost)
            .MinBy(end => end.Fit.Cost)
            ?.X;
    }
}
