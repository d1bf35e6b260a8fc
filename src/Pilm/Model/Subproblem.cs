namespace Pilm.Model;

/// <summary>Some of a problem's terms, over variables numbered from zero.</summary>
/// <param name="Variables">The problem's number for each.</param>
/// <param name="Batches">The terms.</param>
internal sealed record Subproblem(int[] Variables, TermBatch[] Batches)
{
    /// <param name="batches">All terms.</param>
    /// <param name="terms">Those to take from each batch.</param>
    /// <param name="firstVariables">What the variables begin with. Others that the terms name follow.</param>
    /// <param name="local">Scratch that holds −1 for every variable, before and after.</param>
    /// <param name="dataOf">The numbers of the terms that are taken from a batch, if it lacks them.</param>
    public static Subproblem Of(
        TermBatch[] batches,
        int[][] terms,
        int[] firstVariables,
        int[] local,
        Func<int, double[]>? dataOf = null
    )
    {
        List<int> variables = [.. firstVariables];
        for (int i = 0; i < firstVariables.Length; i++)
            local[firstVariables[i]] = i;

        var taken = new TermBatch[batches.Length];
        for (int b = 0; b < batches.Length; b++)
        {
            batches[b].NumberNewVariables(terms[b], variables, local);
            double[] data = dataOf?.Invoke(b) ?? batches[b].DataOf(terms[b]);
            taken[b] = batches[b] with { Variables = batches[b].VariablesOf(terms[b], local), Data = data };
        }

        foreach (int v in variables)
            local[v] = -1;
        return new Subproblem([.. variables], taken);
    }
}
