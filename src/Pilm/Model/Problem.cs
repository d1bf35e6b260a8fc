using System.Runtime.CompilerServices;
using Pilm.Model.Domains;
using Pilm.Sparse;
using Pilm.Sparse.Graphs;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>
/// Half a sum of squared weighted residuals over variables, which are small blocks of unknowns. It only describes.
/// </summary>
/// <param name="sizes">The unknowns in each variable.</param>
/// <param name="isFixed">Whether each variable keeps its starting value.</param>
/// <param name="start">The starting values, variable after variable.</param>
/// <param name="batches">The terms. None names a variable twice.</param>
internal sealed class Problem(int[] sizes, bool[] isFixed, double[] start, TermBatch[] batches)
{
    public int[] Sizes { get; } = sizes;

    /// <summary>Where each variable starts in a vector of values, then that vector's length.</summary>
    public int[] Offset { get; } = Indices.Starts(sizes);

    public bool[] IsFixed { get; } = isFixed;

    public double[] Start { get; } = start;

    public TermBatch[] Batches { get; } = batches;

    /// <summary>A rough x and y for each variable, if they lie in a plane. Used only to put them in order.</summary>
    public float[]? Positions { get; init; }

    /// <summary>Terms that must be zero, each divided by its tolerance.</summary>
    public TermBatch[] Constraints { get; init; } = [];

    /// <summary>Pairs of free variables, end to end, where the inverse is wanted. No term need join them.</summary>
    public int[] WantedPairs { get; init; } = [];

    /// <summary>The terms already keep to these.</summary>
    public Bound[] Bounds { get; init; } = [];

    /// <summary>
    /// Set if a program wrote it, so that nothing else is known of its units, its shape or its start.
    /// </summary>
    public UnknownSizes? General { get; init; }

    /// <summary>Whether a method's own tests are all that it takes: no program, loss or constraint.</summary>
    public bool IsPlain => General is null && Constraints.Length == 0 && Array.TrueForAll(Batches, b => b.Loss is null);

    public int VariableCount => Sizes.Length;

    public IEnumerable<int> FreeVariables => Enumerable.Range(0, VariableCount).Where(v => !IsFixed[v]);

    /// <summary>Where their unknowns lie in a vector of values.</summary>
    public int[] FreeUnknowns => field ??= Values.UnknownsOf(Offset, [.. FreeVariables]);

    public int UnknownCount => CountUnknowns(Sizes, IsFixed);

    public long ResidualCount => Batches.Sum(batch => batch.RowCount);

    public int ConstraintCount => (int)Constraints.Sum(batch => batch.RowCount);

    /// <summary>Before any datum defect is added.</summary>
    public long DegreesOfFreedom => ResidualCount + ConstraintCount - UnknownCount;

    [MethodImpl(Hot)]
    public static int CountUnknowns(ReadOnlySpan<int> sizes, ReadOnlySpan<bool> isFixed)
    {
        int count = 0;
        for (int v = 0; v < sizes.Length; v++)
            count += isFixed[v] ? 0 : sizes[v];
        return count;
    }

    /// <summary>The graph of the first <paramref name="count"/> variables. Those of a term are all joined.</summary>
    public static Graph GraphOf(IEnumerable<TermBatch> batches, int count) =>
        Graph.FromCliques(count, [.. batches.Select(batch => batch.Cliques)]);

    /// <summary>The same variables under other terms, and by default no constraints.</summary>
    public Problem With(TermBatch[] batches, TermBatch[]? constraints = null) =>
        new(Sizes, IsFixed, Start, batches)
        {
            Constraints = constraints ?? [],
            Positions = Positions,
            WantedPairs = WantedPairs,
            Bounds = Bounds,
            General = General,
        };

    /// <summary>Whether each variable is named by a term or a constraint.</summary>
    public bool[] UsedVariables()
    {
        var isUsed = new bool[VariableCount];
        foreach (TermBatch batch in Batches.Concat(Constraints))
        {
            foreach (int v in batch.Variables)
                isUsed[v] = true;
        }
        return isUsed;
    }

    /// <summary>The free variables, in groups that share no term.</summary>
    public IEnumerable<IGrouping<int, int>> CoupledSets()
    {
        var sets = new DisjointSets(VariableCount);
        foreach (TermBatch batch in Batches)
        {
            for (int term = 0; term < batch.Count; term++)
            {
                int firstFree = -1;
                foreach (int v in batch.VariablesOf(term))
                {
                    if (IsFixed[v])
                        continue;
                    if (firstFree < 0)
                        firstFree = v;
                    sets.Join(firstFree, v);
                }
            }
        }
        return FreeVariables.GroupBy(sets.Find);
    }
}
