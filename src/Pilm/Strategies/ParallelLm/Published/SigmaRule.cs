using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>The paper's stopping rule: the residuals are about as small as normal errors would be.</summary>
internal static class SigmaRule
{
    private const double Within1 = 0.68;
    private const double Within2 = 0.95;
    private const double Within3 = 0.995;

    public static bool IsMet(Fit fit) =>
        fit.Within1 >= Within1 * fit.Count && fit.Within2 >= Within2 * fit.Count && fit.Within3 >= Within3 * fit.Count;
}
