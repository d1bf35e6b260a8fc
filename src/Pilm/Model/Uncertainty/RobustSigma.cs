namespace Pilm.Model;

/// <summary>The sum of a term's squared weighted rows, how many those are, and its loss.</summary>
internal readonly record struct TermSize(double Square, int Rows, ScaledLoss? Loss);

/// <summary>The sigma ratio of the residuals that are no blunders, judged against that ratio itself.</summary>
internal static class RobustSigma
{
    // One row is a blunder from 3.5 σ, which takes only 0.3 % from the ratio of normal errors.
    public const double Margin = 2.5;

    // The first guess is the lower quartile, which stands even with most residuals wrong, over that of a normal error.
    private const double Quantile = 0.25;
    private const double NormalQuantile = 0.3186;

    // The kept residuals settle in a few.
    private const int MaxRounds = 100;

    /// <summary>Null if those that are kept have no redundancy. A term without a loss is always kept.</summary>
    public static double? Ratio(TermSize[] terms, long degreesOfFreedom)
    {
        double[] sizes =
        [
            .. terms.Where(term => term.Loss is not null).Select(term => Math.Sqrt(term.Square / term.Rows)).Order(),
        ];

        // As many residuals as there are unknowns may be zero by the fit alone.
        double fitted = 1 - (double)degreesOfFreedom / terms.Sum(term => (long)term.Rows);
        double share = Math.Clamp(fitted + Quantile * (1 - fitted), Quantile, 1);
        double sigma = sizes[(int)(share * (sizes.Length - 1))] / NormalQuantile;
        for (int round = 0; round < MaxRounds; round++)
        {
            var isBlunder = terms.ToLookup(term => IsBlunder(term, sigma));
            long freedom = degreesOfFreedom - isBlunder[true].Sum(term => (long)term.Rows);
            if (freedom <= 0)
                return null;

            double next = Math.Sqrt(isBlunder[false].Sum(term => term.Square) / freedom);
            if (next == sigma)
                break;
            sigma = next;
        }
        return sigma;
    }

    // A few residuals can be small by luck. That makes no blunders of those that the loss itself takes as sound.
    private static bool IsBlunder(TermSize term, double sigma)
    {
        if (term.Loss is not ScaledLoss loss)
            return false;
        double sigmaOfLoss = loss.Own is null ? loss.Scale / ScaledLoss.Usual(loss.Loss).Scale : 0;
        return Math.Sqrt(term.Square) > Math.Max(sigma, sigmaOfLoss) * (Math.Sqrt(term.Rows) + Margin);
    }
}
