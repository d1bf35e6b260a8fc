using Pilm.Model;

namespace Pilm.Minimisation;

/// <summary>What an undamped step from the start shows of a problem.</summary>
internal enum Terrain
{
    /// <summary>The linear model held.</summary>
    NearlyLinear,

    /// <summary>
    /// It failed everywhere alike, because whole regions have yet to turn. Damping would bend them instead.
    /// </summary>
    FarFromMinimum,

    /// <summary>It failed in a few places, which long steps would fold into a worse minimum.</summary>
    Folding,
}

/// <summary>Tries the Gauss-Newton step first, and lets its agreement with the cost decide how much to damp.</summary>
internal static class UndampedProbe
{
    /// <summary>Its μ against a typical diagonal entry: just enough to factorise a singular matrix.</summary>
    public const double Damping = 1e-12;

    // Parcel fabrics miss the predicted reduction by about a thousandth, and networks that fold by a hundredth or more.
    private const double LinearModelError = 0.005;

    // Where a network folds, the spread falls to half or less. On pose graphs it stays as it was.
    private const double FoldingSpread = 0.8;

    // Fewer residuals have no spread to speak of, and are cheap to treat with care.
    private const int MinResidualsForSpread = 1000;

    /// <param name="start">The fit where the step began.</param>
    /// <param name="full">The step.</param>
    /// <param name="mayBeFar">
    /// False near a solution, and after an inexact solve, whose own error is spread over all residuals.
    /// </param>
    public static Terrain Judge(Fit start, Trial full, bool mayBeFar)
    {
        double predicted = full.Step.PredictedReduction;
        double modelError = Math.Abs(start.Cost - full.Fit.Cost - predicted);
        if (modelError <= LinearModelError * predicted + Convergence.Rounding * start.Cost)
            return Terrain.NearlyLinear;

        bool isSpread = start.Count >= MinResidualsForSpread && full.Fit.Spread >= FoldingSpread * start.Spread;
        return mayBeFar && isSpread ? Terrain.FarFromMinimum : Terrain.Folding;
    }
}
