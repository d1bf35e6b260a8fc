using Pilm.Model;
using Pilm.Sparse.Cholesky;

namespace Pilm.Linear;

/// <summary>An entry of a matrix's values, and its row and column among the unknowns of a term.</summary>
internal delegate void EntryVisitor(int entry, int row, int column);

/// <summary>A term with so many rows and unknowns that its products are best taken as dense matrices.</summary>
internal static class WideTerm
{
    // About where a dense product pays for gathering and scattering its entries.
    private const int MinSize = 24;

    public static bool Is(ResidualKind kind) => kind.Rows >= MinSize && kind.Width >= MinSize;

    /// <summary>Visits all that the matrix stores for the term's variables.</summary>
    /// <param name="matrix">The normal matrix.</param>
    /// <param name="variables">The term's.</param>
    /// <param name="pairs">See <see cref="NormalEquations.PairsOf"/>.</param>
    /// <param name="visit">Sees each entry.</param>
    public static void Visit(
        BlockMatrix matrix,
        ReadOnlySpan<int> variables,
        ReadOnlySpan<int> pairs,
        EntryVisitor visit
    )
    {
        int pair = 0;
        Columns ofA = default;
        for (int a = 0; a < variables.Length; a++)
        {
            ofA = ofA.Next(matrix.SizeOf(variables[a]));
            VisitBlock(matrix.ValueStart[variables[a]], ofA, ofA, visit);
            Columns ofB = default;
            for (int b = 0; b < a; b++)
            {
                ofB = ofB.Next(matrix.SizeOf(variables[b]));

                // The later variable gives the block's rows.
                var (down, across) = variables[a] > variables[b] ? (ofA, ofB) : (ofB, ofA);
                VisitBlock(pairs[pair++], down, across, visit);
            }
        }
    }

    private static void VisitBlock(int entry, Columns down, Columns across, EntryVisitor visit)
    {
        for (int column = across.First; column < across.End; column++)
        for (int row = down.First; row < down.End; row++)
            visit(entry++, row, column);
    }
}
