using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.ParallelLm;

/// <summary>Chooses a <see cref="LocalProblem"/>: the worst variables, and some layers of their neighbours.</summary>
/// <param name="batches">The block's terms.</param>
/// <param name="numbering">Of its variables.</param>
/// <param name="foreign">Those that another block's local iterations may move.</param>
internal sealed class LocalProblemFinder(TermBatch[] batches, BlockNumbering numbering, int[] foreign)
{
    // Few enough seeds that each can have room to move, and they still make up little of the block.
    private const int VariablesPerSeed = 1000;
    private const int Layers = 3;

    // A variable that meets most terms, like a common scale, would draw in the whole block.
    private const double MaxShareOfVariables = 0.1;
    private const double MaxShareOfTerms = 0.25;

    public int MaxSeeds => numbering.Owned.Length / VariablesPerSeed;

    private int VariableCount => numbering.All.Length;

    // No term may change in two blocks at once, so whatever shares one with another block's variable is held.
    private bool[] IsHeld => field ??= WithNeighbours(Mark(foreign));

    /// <summary>Null if no variable stands out, or its surroundings are not small.</summary>
    /// <param name="modelErrors">For each variable, how far the linear model missed the cost there.</param>
    /// <param name="minModelError">Smaller errors make no seed.</param>
    public LocalProblem? Around(double[] modelErrors, double minModelError)
    {
        int[] candidates = Array.FindAll(numbering.Owned, v => modelErrors[v] > minModelError);
        int[] seeds = [.. candidates.OrderByDescending(v => modelErrors[v]).Take(MaxSeeds)];
        if (seeds.Length == 0)
            return null;

        bool[] isNear = Surroundings(seeds);
        bool[] isHeld = IsHeld;
        int[] free = Array.FindAll(numbering.Owned, v => isNear[v] && !isHeld[v]);
        if (free.Length == 0)
            return null;

        bool[] isFree = Mark(free);
        int[][] terms = Array.ConvertAll(batches, batch => TermsAt(batch, isFree));
        if (terms.Sum(chosen => chosen.Length) > MaxShareOfTerms * batches.Sum(batch => batch.Count))
            return null;

        Subproblem part = Subproblem.Of(batches, terms, free, Indices.Filled(VariableCount, -1));
        return new LocalProblem(part, free.Length, numbering.Offset);
    }

    [MethodImpl(Hot)]
    private static int[] TermsAt(TermBatch batch, bool[] isMarked)
    {
        List<int> terms = [];
        int[] variables = batch.Variables;
        int arity = batch.Kind.Arity;
        for (int at = 0; at < variables.Length; at++)
        {
            if (!isMarked[variables[at]])
                continue;
            int term = at / arity;
            if (terms.Count == 0 || terms[^1] != term)
                terms.Add(term);
        }
        return [.. terms];
    }

    private bool[] Surroundings(int[] seeds)
    {
        bool[] isNear = Mark(seeds);
        for (int layer = 0; layer < Layers; layer++)
        {
            bool[] wider = WithNeighbours(isNear);
            if (wider.AsSpan().Count(true) > MaxShareOfVariables * numbering.Owned.Length)
                break;
            isNear = wider;
        }
        return isNear;
    }

    private bool[] Mark(int[] variables)
    {
        var isMarked = new bool[VariableCount];
        foreach (int v in variables)
            isMarked[v] = true;
        return isMarked;
    }

    private bool[] WithNeighbours(bool[] isMarked)
    {
        bool[] wider = [.. isMarked];
        foreach (TermBatch batch in batches.Where(batch => batch.Kind.Arity > 1))
        {
            foreach (int term in TermsAt(batch, isMarked))
            {
                foreach (int v in batch.VariablesOf(term))
                    wider[v] = true;
            }
        }
        return wider;
    }
}
