using Pilm.Sparse;

namespace Pilm.Model;

/// <summary>Some of a problem's terms, over variables numbered from zero.</summary>
/// <param name="Variables">The problem's number for each.</param>
/// <param name="Batches">The terms.</param>
internal sealed record Subproblem(int[] Variables, TermBatch[] Batches)
{
    /// <summary>Splits the terms among owners.</summary>
    /// <param name="batches">The terms.</param>
    /// <param name="variableCount">Of the whole problem.</param>
    /// <param name="ownerOfTerm">For each batch and term, who gets it.</param>
    /// <param name="firstVariables">What each owner's variables begin with. Others that its terms name follow.</param>
    public static Subproblem[] Split(
        TermBatch[] batches,
        int variableCount,
        int[][] ownerOfTerm,
        int[][] firstVariables
    )
    {
        var parts = new Subproblem[firstVariables.Length];
        IndexLists[] termsOfOwner = Array.ConvertAll(ownerOfTerm, owners => Indices.GroupByKey(owners, parts.Length));
        int[] local = Indices.Filled(variableCount, -1);
        for (int owner = 0; owner < parts.Length; owner++)
        {
            int[][] terms = Array.ConvertAll(termsOfOwner, lists => lists[owner].ToArray());
            Subproblem part = Of(batches, terms, firstVariables[owner], local);
            parts[owner] = part with { Batches = Array.FindAll(part.Batches, batch => batch.Count > 0) };
        }
        return parts;
    }

    /// <param name="batches">All terms.</param>
    /// <param name="terms">Those to take from each batch.</param>
    /// <param name="firstVariables">What the variables begin with. Others that the terms name follow.</param>
    /// <param name="local">Scratch that holds −1 for every variable, before and after.</param>
    public static Subproblem Of(TermBatch[] batches, int[][] terms, int[] firstVariables, int[] local)
    {
        List<int> variables = [.. firstVariables];
        for (int i = 0; i < firstVariables.Length; i++)
            local[firstVariables[i]] = i;

        var taken = new TermBatch[batches.Length];
        for (int b = 0; b < batches.Length; b++)
        {
            batches[b].NumberNewVariables(terms[b], variables, local);
            taken[b] = batches[b].Select(terms[b], local);
        }

        foreach (int v in variables)
            local[v] = -1;
        return new Subproblem([.. variables], taken);
    }
}
