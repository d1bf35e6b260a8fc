using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>The symbolic factorisation: all that the multifrontal method can know before it sees a value.</summary>
internal sealed class FrontPlan
{
    /// <param name="matrix">Laid out in the tree's order. Block rows past the tree's are not factorised.</param>
    /// <param name="tree">The assembly tree.</param>
    /// <param name="elements">
    /// The block rows, in rising order, of each dense matrix that is added to it. The matrix needs to hold only the
    /// blocks that join the first of them to the others.
    /// </param>
    public FrontPlan(BlockMatrix matrix, SupernodeTree tree, int[][]? elements = null)
    {
        int vertexCount = tree.First[^1];
        FirstVertex = tree.First;
        Parent = tree.Parent;
        Children = SupernodeTree.Children(tree.Parent);
        Fronts = new Front[tree.Count];
        Dimension = matrix.Offset[vertexCount];
        AllPairs = matrix.AllPairs;
        Rows = ScalarRows(matrix, FindUpdateVertices(matrix, tree.Kept));
        RelativeIndices = new int[Rows.Length];
        FrontRowOfBlock = new int[matrix.ColumnStart[vertexCount]];
        FindRelativeIndices(matrix);
        Kept = tree.Kept > 0 ? FrontElement.OfUpdateRows(this, tree.Count - 1) : null;
        Elements = Array.ConvertAll(elements ?? [], blockRows => FrontElement.Place(this, matrix, blockRows));
        ElementsOfFront = Indices.GroupByKey(Array.ConvertAll(Elements, element => element.Front), Fronts.Length);
        LayOutFactor();
        LayOutWork();
    }

    public Front[] Fronts { get; }

    /// <summary>The Schur complement, if there is one: the update matrix of the last front.</summary>
    public FrontElement? Kept { get; }

    public FrontElement[] Elements { get; }

    public IndexLists ElementsOfFront { get; }

    public int[] FirstVertex { get; }

    public int[] Parent { get; }

    public IndexLists Children { get; }

    public int Dimension { get; }

    /// <summary>Whether every block is 2 by 2, so that rows come in pairs.</summary>
    public bool AllPairs { get; }

    /// <summary>For each front in turn, the scalar rows of its update matrix.</summary>
    public int[] Rows { get; }

    /// <summary>Where each of <see cref="Rows"/> lies in the parent's front.</summary>
    public int[] RelativeIndices { get; }

    /// <summary>The row of its front at which each block of the matrix starts, or -1 if it is left out.</summary>
    public int[] FrontRowOfBlock { get; }

    public long FactorLength { get; private set; }

    public int StripCount { get; private set; }

    public long WorkLength { get; private set; }

    public int MaxFrontHeight { get; private set; }

    /// <summary>The arithmetic of one factorisation, without the padding.</summary>
    public double Flops { get; private set; }

    /// <summary>The row and column at which a vertex starts in the front that assembles its columns.</summary>
    [MethodImpl(Inline)]
    public int FrontColumnOf(BlockMatrix matrix, int vertex) => FrontRowOfBlock[matrix.ColumnStart[vertex]];

    // A front updates the later vertices that its own columns or its children's update matrices touch.
    // Sizes each front, and returns the sorted lists of those vertices end to end.
    [MethodImpl(Hot)]
    private ReadOnlySpan<int> FindUpdateVertices(BlockMatrix matrix, int kept)
    {
        // Vertices that are not factorised count as listed for every front.
        int vertexCount = FirstVertex[^1];
        int[] listedFor = Indices.Filled(matrix.BlockRows, int.MaxValue);
        listedFor.AsSpan(0, vertexCount).Fill(-1);
        var listStart = new int[Fronts.Length + 1];
        int[] lists = GC.AllocateUninitializedArray<int>(matrix.ColumnStart[vertexCount] + vertexCount + 1);
        int firstRow = 0;
        for (int s = 0; s < Fronts.Length; s++)
        {
            int first = FirstVertex[s];
            int end = Math.Min(FirstVertex[s + 1], vertexCount - kept);
            if (lists.Length - listStart[s] <= vertexCount - end)
                Array.Resize(ref lists, checked(2 * lists.Length));
            Span<int> list = lists.AsSpan(listStart[s]);
            listedFor.AsSpan(first..end).Fill(s);

            int count = 0;
            foreach (int child in Children[s])
                count = AddUnlisted(lists.AsSpan(listStart[child]..listStart[child + 1]), listedFor, s, list, count);
            ReadOnlySpan<int> own = matrix.Row.AsSpan(
                matrix.ColumnStart[first]..matrix.ColumnStart[FirstVertex[s + 1]]
            );
            count = AddUnlisted(own, listedFor, s, list, count);
            list[..count].Sort();
            listStart[s + 1] = listStart[s] + count;

            int updateRows = 0;
            foreach (int vertex in list[..count])
                updateRows += matrix.SizeOf(vertex);
            Fronts[s] = new Front
            {
                FirstColumn = matrix.Offset[first],
                Pivots = matrix.Offset[end] - matrix.Offset[first],
                FirstRow = firstRow,
                UpdateRows = updateRows,
            };
            firstRow = checked(firstRow + updateRows);
        }
        return lists.AsSpan(0, listStart[^1]);
    }

    // Returns the list's new length. Each vertex is written and only sometimes kept, since a branch is unpredictable.
    [MethodImpl(Inline)]
    private static int AddUnlisted(ReadOnlySpan<int> vertices, int[] listedFor, int front, Span<int> list, int count)
    {
        foreach (int vertex in vertices)
        {
            int shortfall = listedFor[vertex] - front;
            int isNew = shortfall >>> 31;
            list[count] = vertex;
            count += isNew;
            listedFor[vertex] -= isNew * shortfall;
        }
        return count;
    }

    [MethodImpl(Hot)]
    private int[] ScalarRows(BlockMatrix matrix, ReadOnlySpan<int> vertices)
    {
        int count = Fronts.Length == 0 ? 0 : Fronts[^1].FirstRow + Fronts[^1].UpdateRows;
        var rows = new int[count];
        int next = 0;
        foreach (int vertex in vertices)
        {
            for (int row = matrix.Offset[vertex]; row < matrix.Offset[vertex + 1]; row++)
                rows[next++] = row;
        }
        return rows;
    }

    [MethodImpl(Hot)]
    private void FindRelativeIndices(BlockMatrix matrix)
    {
        int[] frontRow = Indices.Filled(matrix.Dimension, -1);
        for (int s = 0; s < Fronts.Length; s++)
        {
            Front front = Fronts[s];
            for (int i = 0; i < front.Pivots; i++)
                frontRow[front.FirstColumn + i] = i;
            for (int i = 0; i < front.UpdateRows; i++)
                frontRow[Rows[front.FirstRow + i]] = front.PaddedPivots + i;

            foreach (int child in Children[s])
            {
                int firstRow = Fronts[child].FirstRow;
                int endRow = firstRow + Fronts[child].UpdateRows;
                for (int i = firstRow; i < endRow; i++)
                    RelativeIndices[i] = frontRow[Rows[i]];
            }

            int firstBlock = matrix.ColumnStart[FirstVertex[s]];
            int endBlock = matrix.ColumnStart[FirstVertex[s + 1]];
            for (int block = firstBlock; block < endBlock; block++)
                FrontRowOfBlock[block] = frontRow[matrix.Offset[matrix.Row[block]]];
        }
    }

    private void LayOutFactor()
    {
        foreach (Front front in Fronts)
            MaxFrontHeight = Math.Max(MaxFrontHeight, front.Height);

        foreach (ref Front front in Fronts.AsSpan())
        {
            front.FactorStart = FactorLength;
            front.FirstStrip = StripCount;
            for (int column = 0; column < front.Pivots; column += Front.Strip)
            {
                FactorLength += (front.Height - Front.TileBelow(column)) * Front.Strip;
                StripCount++;
            }

            double size = front.Pivots + front.UpdateRows;
            double rest = front.UpdateRows;
            Flops += (size * size * size - rest * rest * rest) / 3;
        }
    }

    private void LayOutWork()
    {
        var stacks = FrontStacks.Upwards(this);
        for (int s = 0; s < Fronts.Length; s++)
            Fronts[s].WorkStart = stacks.StartOf(s);
        WorkLength = stacks.Length;
    }
}
