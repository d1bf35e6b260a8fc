using Pilm.Model;

namespace Pilm.Ring;

/// <summary>A problem's free variables in groups that share no term. Each group has a dense Q of its own.</summary>
internal sealed class Targets
{
    private const int MostUnknowns = 400;
    private const long MostEntries = 4_000_000;

    public Targets(Problem problem)
    {
        var groups = problem.CoupledSets().ToList();
        Variables = [.. groups.SelectMany(group => group)];
        Sizes = [.. groups.Select(group => group.Sum(v => problem.Sizes[v]))];
        if (Sizes.Any(size => size > MostUnknowns) || Sizes.Sum(size => (long)size * size) > MostEntries)
        {
            throw new InputException(
                $"A ring passes a dense matrix for each set of coupled unknowns, and takes at most {MostUnknowns} in one and {MostEntries:N0} entries in all. "
                    + $"This problem has {Sizes.Length} such sets, the largest of {Sizes.Max()}. Use the strategy pilm or clique-tree."
            );
        }
    }

    /// <summary>The free variables, target after target.</summary>
    public int[] Variables { get; }

    /// <summary>The unknowns of each target.</summary>
    public int[] Sizes { get; }
}
