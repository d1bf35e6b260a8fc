using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>
/// Graduated non-convexity. From a rough start nearly every residual looks like a blunder, so each batch's loss
/// begins as wide as its residuals are, and narrows stage by stage.
/// </summary>
internal static class GraduatedLoss
{
    /// <summary>Such a stage only has to bring the next within reach of its minimum.</summary>
    public const double Tolerance = 1e-3;

    // Takes in the bulk of the residuals, with up to three in ten of them blunders.
    private const double WidthQuantile = 0.7;

    // Few stages, each still starting inside the basin of the next.
    private const double Narrowing = 10;

    // Cauchy's loss is as efficient as Tukey's at about half its scale.
    private const double CauchyPerTukeyScale = 0.5;

    /// <summary>0 for a problem without losses.</summary>
    public static double FirstScale(Problem problem) => StartingWidths(problem).DefaultIfEmpty().Max();

    /// <summary>0 after the stage at the losses' own scales.</summary>
    public static double NextScale(double scale) => scale > 1 ? Math.Max(1, scale / Narrowing) : 0;

    /// <summary>The terms under their own losses.</summary>
    public static TermBatch[] Final(Problem problem) =>
        Array.ConvertAll(problem.Batches, batch => batch.UnderItsLoss());

    /// <summary>The terms with the widest loss at this factor on its scale, and the others in proportion.</summary>
    public static TermBatch[] Widened(Problem problem, double scale)
    {
        double[] widths = StartingWidths(problem);
        return [.. problem.Batches.Zip(widths, (batch, width) => Widen(batch, width * scale / widths.Max()))];
    }

    private static TermBatch Widen(TermBatch batch, double factor)
    {
        if (batch.Loss is not ScaledLoss loss)
            return batch;
        double scale = Math.Max(1, factor) * loss.Scale;

        // Tukey's loss lets go of an observation for good, so Cauchy's stands in for it until the end.
        if (loss.Loss == Loss.Tukey)
            return batch.Robustified(new ScaledLoss(Loss.Cauchy, CauchyPerTukeyScale * scale));
        return batch.Robustified(loss with { Scale = scale });
    }

    private static double[] StartingWidths(Problem problem) =>
        Array.ConvertAll(problem.Batches, batch => StartingWidth(batch, problem));

    private static double StartingWidth(TermBatch batch, Problem problem)
    {
        if (batch.Loss is null)
            return 0;
        double[] residuals = TermReader.ResidualsOf(batch, problem.Offset, problem.Start);
        double[] sizes = [.. residuals.Select(Math.Abs).Where(double.IsFinite).Order()];
        if (sizes.Length == 0)
            return 1;
        return Math.Max(1, sizes[(int)(WidthQuantile * (sizes.Length - 1))]);
    }
}
