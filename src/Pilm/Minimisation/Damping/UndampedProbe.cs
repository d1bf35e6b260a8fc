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
    private const double FoldingSpread = 0.6;

    // Fewer residuals have no spread to speak of, and are cheap to treat with care.
    private const int MinResidualsForSpread = 1000;

    public static Terrain Judge(Fit start, Trial full, StartKind kind)
    {
        double predicted = full.Step.PredictedReduction;
        double modelError = Math.Abs(start.Cost - full.Fit.Cost - predicted);
        if (modelError <= LinearModelError * predicted + Convergence.Rounding * start.Cost)
            return Terrain.NearlyLinear;

        bool canBeFar = kind == StartKind.Cold && start.Count >= MinResidualsForSpread;
        return canBeFar && full.Fit.Spread >= FoldingSpread * start.Spread ? Terrain.FarFromMinimum : Terrain.Folding;
    }
}
