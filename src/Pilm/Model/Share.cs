using Pilm.Sparse;

namespace Pilm.Model;

/// <summary>Some of a problem's terms, over variables numbered from zero.</summary>
/// <param name="Variables">The problem's number for each.</param>
/// <param name="Batches">The terms.</param>
internal sealed record Share(int[] Variables, TermBatch[] Batches)
{
    /// <summary>Splits the terms among holders. Each share's variables begin with the given ones, and go on with any others that its terms name.</summary>
    public static Share[] Deal(TermBatch[] batches, int variableCount, int[][] holderOfTerm, int[][] firstVariables)
    {
        IndexLists[] held = Array.ConvertAll(holderOfTerm, holders =>
            Indices.GroupByKey(holders, firstVariables.Length)
        );
        var local = new int[variableCount];
        return
        [
            .. firstVariables.Select(
                (first, holder) =>
                {
                    var named = batches
                        .Zip(held)
                        .SelectMany(pair =>
                            pair.Second[holder].ToArray().SelectMany(term => pair.First.VariablesOf(term).ToArray())
                        );
                    int[] variables = [.. first.Union(named)];
                    foreach (var (index, v) in variables.Index())
                        local[v] = index;
                    return new Share(
                        variables,
                        [
                            .. batches
                                .Zip(held, (batch, terms) => batch.Select(terms[holder], local))
                                .Where(batch => batch.Count > 0),
                        ]
                    );
                }
            ),
        ];
    }
}
