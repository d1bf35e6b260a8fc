using System.Numerics;
using Pilm.Networks.Preparation.Starts;

namespace Pilm.Networks.Preparation.Distortion;

/// <summary>Moves a whole map to about where its survey is. Each tie has a vertex, and its surveyed position.</summary>
internal static class Placement
{
    // A smaller turn or error of scale is left to the strain, which knows how little a few close points say about it.
    private const double MinGrossStrain = 0.01;
    private const double MinGrossMetres = 2;

    // With fewer, the variances of the coarse parts are mostly those of a usual map.
    private const int MinTiesForVariances = 10;

    // A mirror image is proven if it leaves so small a share of the misfit, which is this many metres at least.
    private const double MaxShareOfMirrored = 0.1;
    private const double MinMisfitOfMirrored = 5;

    /// <summary>A field without parts.</summary>
    public static MapField Of(Tie[] ties)
    {
        Complex factor = Similarity.Fit(ties, keepsScale: false).Factor;
        if (!IsGross((factor - 1).Magnitude, ties))
            factor = 1;
        Similarity shift = Similarity.Shift(Array.ConvertAll(ties, tie => tie with { Own = factor * tie.Own }));
        return new MapField(factor, shift.Offset, [], []);
    }

    /// <summary>Refuses what no distortion explains, and warns of what is unusual.</summary>
    public static void Check(Tie[] ties, MapField placed, Network network)
    {
        double misfit = MisfitOf(ties);
        Tie[] mirrored = Array.ConvertAll(ties, tie => tie with { Own = Complex.Conjugate(tie.Own) });
        if (misfit > MinMisfitOfMirrored && MisfitOf(mirrored) < MaxShareOfMirrored * misfit)
            throw new InputException(
                $"{network.Files[0]}: the survey is a mirror image of the map. Check whether x and y are swapped."
            );
        double degrees = Math.Abs(double.RadiansToDegrees(placed.Factor.Phase));
        if (placed.Factor != 1)
            network.Warnings.Add(
                $"To fit the survey, the whole map was turned by {degrees:0.0}° and scaled by "
                    + $"{placed.Factor.Magnitude:0.000}. If that is unexpected, check the units and the ties."
            );
        if (ties.Length < MinTiesForVariances)
            network.Warnings.Add(
                $"The survey places only {ties.Length} of the tied points without the map. That is too few to tell "
                    + "how the map is distorted far from them, so its precision there is that of a usual old map."
            );
    }

    private static bool IsGross(double strain, Tie[] ties)
    {
        if (strain < MinGrossStrain)
            return false;
        Complex centre = ties.Select(tie => tie.Own).Aggregate(Complex.Add) / ties.Length;
        return strain * ties.Average(tie => (tie.Own - centre).Magnitude) >= MinGrossMetres;
    }

    // Two ties can always be fitted, so the upper quartile counts.
    private static double MisfitOf(Tie[] ties) =>
        ties.Select(Similarity.Fit(ties, keepsScale: false).GapAt).Order().ElementAt(3 * ties.Length / 4);
}
