using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Model.Domains;

namespace Pilm.Continuation;

/// <summary>Decides whether the run of a program's problem may end where its method has converged.</summary>
/// <param name="general">The problem.</param>
/// <param name="tolerance">The run's.</param>
/// <param name="budget">For other starts.</param>
internal sealed class Inspection(Parametrised general, double tolerance, Budget budget)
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

    /// <summary>
    /// Lets a new run try a misfit again, by noting its origins. A stored run without them keeps the answer that it
    /// was heading for.
    /// </summary>
    public static Stage WithOrigins(Stage first, Parametrised general) =>
        Descents.IsSmall(general.Problem) || first.IsGraduated
            ? first with
            {
                JobState = new Origins(general.Given.Start),
            }
            : first;

    /// <summary>The same state with any warnings, a failed one, or a new stage from lower down.</summary>
    public SolverState OfMinimum(SolverState converged)
    {
        Problem plain = converged.Stage.Apply(Problem);
        bool mayRetry = converged.Stage.JobState is not null;
        var check = new MinimumCheck(plain, converged.Iterate, tolerance);
        if (check.FindLower() is { } near)
        {
            // So many escapes suggest a valley that leads nowhere.
            bool isInValley = mayRetry && converged.Stage.Escapes == MaxEscapes / 2;
            double[]? better = isInValley ? Lowest(FromStartAgain(plain, converged, isInDoubt: true), converged) : null;
            return Escape(converged, converged.Stage, better ?? near) ?? converged.Fail(NoMinimum);
        }

        var doubts = check.FindDoubts();
        double? ratio = Misfit.GrossRatio(Problem, converged.X, converged.Fit.Cost);
        Support[] weak = Misfit.WeaklySupported(Problem, converged.X);
        IEnumerable<Minimum> ends = FromStartAgain(plain, converged, isInDoubt: doubts.Count > 0);
        if (mayRetry && (ratio is not null || weak.Length > 0))
            ends = ends.Concat(FromElsewhere(plain, converged, ratio is not null, weak));
        if (Lowest(ends, converged) is { } other && Escape(converged, converged.Stage, other) is { } again)
            return again;

        foreach (var (unknown, doubt) in doubts.Take(MaxNamed))
        {
            // Among many unknowns a few may well lie at infinity, like the far points of a bundle.
            string warning = $"{general.NameOf(unknown)} {Describe(doubt)}";
            converged =
                doubt == Doubt.RunsAway && Descents.IsSmall(plain) ? converged.Fail(warning) : converged.Warn(warning);
        }
        foreach (Support support in weak.Where(support => support.IsMinority).Take(MaxNamed))
            converged = converged.Warn(Describe(support));
        return ratio is null ? converged : converged.Warn(Describe(ratio.Value));
    }

    /// <summary>A new stage from values that meet the constraints, or null if they do seem to conflict.</summary>
    public SolverState? OfConflict(SolverState converged)
    {
        if (Feasibility.Search(Problem, converged.X, budget) is not { } feasible)
            return null;

        Stage stage = converged.Stage with { Constraints = converged.Stage.Constraints!.Afresh() };
        return Escape(converged, stage, feasible) ?? converged.Fail(Unmet);
    }

    private static SolverState? Escape(SolverState state, Stage stage, double[] x) =>
        stage.Escapes >= MaxEscapes
            ? null
            : state.BeginStage(stage with { Escapes = stage.Escapes + 1 }) with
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

    private static string Describe(Support support) =>
        $"Variable {support.Variable} rests on a minority of its data: the loss keeps {support.Kept} of its "
        + $"{support.Rows} rows. Check the noise, the model and the start.";

    private static string Describe(double ratio) =>
        FormattableString.Invariant($"The residuals are {ratio:G3} times their stated noise. ")
        + "Check the noise, the model and the data, or try another start: this may be only a local minimum.";

    // A widened loss may have led away from a good start, and a long step onto a plateau.
    private IEnumerable<Minimum> FromStartAgain(Problem plain, SolverState converged, bool isInDoubt)
    {
        if (Array.Exists(Problem.Batches, batch => batch.Loss is { IsConvex: false }))
        {
            var start = new Minimum(plain.Start, Fit.Of(plain, plain.Start).Cost);
            if (start.Cost < PromisingStart * converged.Fit.Cost)
                yield return Descents.IsSmall(plain) ? Descents.From(plain, start.X) : start;
        }
        if (isInDoubt && Descents.IsSmall(plain))
            yield return Descents.From(plain, plain.Start, RegionShape.BySize);
    }

    private IEnumerable<Minimum> FromElsewhere(Problem plain, SolverState converged, bool isGross, Support[] weak)
    {
        if (weak.Length > 0)
        {
            int[] suspects = Array.ConvertAll(weak, support => support.Variable);
            double[] x = new Consensus(Problem, plain, budget).Improve(converged.X, suspects);
            yield return new Minimum(x, Fit.Of(plain, x).Cost);
        }
        if (!isGross || !Descents.IsSmall(plain))
            yield break;

        Minimum[] ends =
        [
            Descents.From(plain, plain.Start, RegionShape.BySize),
            new Multistart(plain, budget.ThrowIfStopped).Try(Descents.StartsAround(plain, plain.Start, budget)),
        ];

        // Where only the noise is understated, a far minimum that is a little lower is no better an answer.
        foreach (Minimum end in ends.Where(end => PromisingStart * end.Cost < converged.Fit.Cost))
            yield return end;
    }

    private double[]? Lowest(IEnumerable<Minimum> ends, SolverState converged) =>
        ends.Where(end => end.Cost < (1 - Math.Max(OtherMinimumGain, tolerance)) * converged.Fit.Cost)
            .MinBy(end => end.Cost)
            ?.X;
}
