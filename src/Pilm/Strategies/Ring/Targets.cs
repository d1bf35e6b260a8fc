using Pilm.Model;

namespace Pilm.Strategies.Ring;

/// <summary>A problem's free variables in groups that share no term. Each group has a dense Q of its own.</summary>
/// <param name="Variables">The free variables, target after target.</param>
/// <param name="Sizes">The unknowns of each target.</param>
internal sealed record Targets(int[] Variables, int[] Sizes)
{
    // IGN factorises Q at every agent, in cubic time.
    private const int MaxUnknowns = 400;

    // 32 MB in every message.
    private const long MaxEntries = 4_000_000;

    /// <exception cref="InputException">The targets are too large for a ring.</exception>
    public static Targets Of(Problem problem)
    {
        var groups = problem.CoupledSets().ToList();
        int[] sizes = [.. groups.Select(group => group.Sum(v => problem.Sizes[v]))];
        if (sizes.Any(size => size > MaxUnknowns) || sizes.Sum(size => (long)size * size) > MaxEntries)
        {
            throw new InputException(
                "A ring passes a dense matrix for each set of coupled unknowns, "
                    + $"and takes at most {MaxUnknowns} in one and {MaxEntries:N0} entries in all. "
                    + $"This problem has {sizes.Length} such sets, the largest of {sizes.Max()}. "
                    + "Use the strategy pilm or clique-tree."
            );
        }
        return new Targets([.. groups.SelectMany(group => group)], sizes);
    }
}
