using Pilm.Linear;
using Pilm.Strategies.Ring;

namespace Pilm.Cli.Results;

/// <summary>The solver's warnings name no flags. This adds the ones that a user of the tool can act on.</summary>
internal static class FlagAdvice
{
    public static string Add(string warning) =>
        warning switch
        {
            FixedPointIteration.DivergenceWarning => $"{warning} Use --inner cg, or --mu-rule coupling.",
            Settling.BiasWarning => $"{warning} Without --preset paper it finishes with CGN.",
            _ => warning,
        };
}
