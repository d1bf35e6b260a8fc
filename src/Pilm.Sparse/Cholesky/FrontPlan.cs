using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// The dense matrix in which one supernode is eliminated. Its pivots come first, padded with unit columns
/// to whole strips, then the rows that they update; its height is padded to whole tiles.
/// </summary>
internal struct Front
{
    /// <summary>The columns that the kernels take at a time.</summary>
    public const int Strip = 4;

    /// <summary>The rows that the kernels take at a time.</summary>
    public const int Tile = 8;

    /// <summary>The entries of a strip's triangular top.</summary>
    public const int Corner = Strip * (Strip + 1) / 2;

    public int FirstColumn,
        Pivots,
        FirstRow,
        RowsBelow,
        FirstStrip;
    public long WorkStart,
        FactorStart;

    public readonly int PaddedPivots => RoundUp(Pivots, Strip);

    public readonly int Size => PaddedPivots + RowsBelow;

    public readonly int Height => RoundUp(Size, Tile);

    public readonly long WorkLength => (long)Height * RoundUp(Size, Strip);

    /// <summary>The first row of the first tile that holds a row below the strip at <paramref name="column"/>.</summary>
    public static int TileBelow(int column) => (column + Strip) & -Tile;

    private static int RoundUp(int value, int unit) => (value + unit - 1) & -unit;
}

/// <summary>All that a multifrontal factorisation can know before it sees a value.</summary>
internal sealed class FrontPlan
{
    /// <param name="matrix">Laid out in the tree's order. Block rows past the tree's are not factorised.</param>
    /// <param name="tree">The supernodes.</param>
    public FrontPlan(BlockMatrix matrix, SupernodeTree tree)
    {
        (FirstVertex, Parent) = (tree.First, tree.Parent);
        Children = SupernodeTree.Children(tree.Parent);
        Fronts = new Front[tree.Count];
        Dimension = matrix.Offset[tree.First[^1]];
        Rows = FindRows(matrix);
        PlaceInParent = new int[Rows.Length];
        PlaceOfBlock = new int[matrix.ColumnStart[tree.First[^1]]];
        FindPlaces(matrix);
        AllotFactor();
        AllotWork();
    }

    public Front[] Fronts { get; }

    public int[] FirstVertex { get; }

    public int[] Parent { get; }

    public IndexLists Children { get; }

    public int Dimension { get; }

    /// <summary>For each front in turn, the scalar rows below its pivots.</summary>
    public int[] Rows { get; }

    /// <summary>Where each of <see cref="Rows"/> lies in the parent's front.</summary>
    public int[] PlaceInParent { get; }

    /// <summary>The row of its front at which each block of the matrix starts, or -1 if it is left out.</summary>
    public int[] PlaceOfBlock { get; }

    public long FactorLength { get; private set; }

    public int StripCount { get; private set; }

    public long WorkLength { get; private set; }

    public int TallestFront { get; private set; }

    /// <summary>The arithmetic of one factorisation, without the padding.</summary>
    public double Flops { get; private set; }

    /// <summary>Where a front's columns and corners end in the factor.</summary>
    [MethodImpl(Inline)]
    public (long Columns, long Corners) EndOf(int front) =>
        front + 1 < Fronts.Length
            ? (Fronts[front + 1].FactorStart, (long)Fronts[front + 1].FirstStrip * Front.Corner)
            : (FactorLength, (long)StripCount * Front.Corner);

    [MethodImpl(Hot)]
    private int[] FindRows(BlockMatrix matrix)
    {
        int vertexCount = FirstVertex[^1],
            scalarRows = 0;
        int[] listedFor = Indices.Filled(vertexCount, -1),
            listStart = new int[Fronts.Length + 1];
        List<int> lists = new(2 * vertexCount);
        for (int s = 0; s < Fronts.Length; s++)
        {
            int first = FirstVertex[s],
                end = FirstVertex[s + 1],
                below = 0;
            foreach (int child in Children[s])
                for (int i = listStart[child]; i < listStart[child + 1]; i++)
                    below += List(lists[i], s, end);
            for (int block = matrix.ColumnStart[first]; block < matrix.ColumnStart[end]; block++)
                below += List(matrix.Row[block], s, end);
            listStart[s + 1] = lists.Count;
            lists.Sort(listStart[s], lists.Count - listStart[s], null);

            int column = matrix.Offset[first];
            Fronts[s] = new Front
            {
                FirstColumn = column,
                Pivots = matrix.Offset[end] - column,
                FirstRow = scalarRows,
                RowsBelow = below,
            };
            scalarRows = checked(scalarRows + below);
        }

        var rows = new int[scalarRows];
        int next = 0;
        foreach (int vertex in lists)
            for (int row = matrix.Offset[vertex]; row < matrix.Offset[vertex + 1]; row++)
                rows[next++] = row;
        return rows;

        [MethodImpl(Inline)]
        int List(int vertex, int supernode, int end)
        {
            if (vertex < end || vertex >= vertexCount || listedFor[vertex] == supernode)
                return 0;
            listedFor[vertex] = supernode;
            lists.Add(vertex);
            return matrix.SizeOf(vertex);
        }
    }

    [MethodImpl(Hot)]
    private void FindPlaces(BlockMatrix matrix)
    {
        int[] place = Indices.Filled(matrix.Dimension, -1);
        for (int s = 0; s < Fronts.Length; s++)
        {
            Front front = Fronts[s];
            for (int i = 0; i < front.Pivots; i++)
                place[front.FirstColumn + i] = i;
            for (int i = 0; i < front.RowsBelow; i++)
                place[Rows[front.FirstRow + i]] = front.PaddedPivots + i;
            foreach (int child in Children[s])
                for (int i = Fronts[child].FirstRow, end = i + Fronts[child].RowsBelow; i < end; i++)
                    PlaceInParent[i] = place[Rows[i]];
            for (
                int block = matrix.ColumnStart[FirstVertex[s]];
                block < matrix.ColumnStart[FirstVertex[s + 1]];
                block++
            )
                PlaceOfBlock[block] = place[matrix.Offset[matrix.Row[block]]];
        }
    }

    private void AllotFactor()
    {
        foreach (ref Front front in Fronts.AsSpan())
        {
            (front.FactorStart, front.FirstStrip) = (FactorLength, StripCount);
            for (int column = 0; column < front.Pivots; column += Front.Strip, StripCount++)
                FactorLength += (front.Height - Front.TileBelow(column)) * Front.Strip;
            TallestFront = Math.Max(TallestFront, front.Height);
            double all = front.Pivots + front.RowsBelow,
                rest = front.RowsBelow;
            Flops += (all * all * all - rest * rest * rest) / 3;
        }
    }

    private void AllotWork()
    {
        var stacks = new FrontStacks(this);
        for (int s = 0; s < Fronts.Length; s++)
        {
            stacks.Push(s);
            if (Parent[s] < 0)
                stacks.Pop(s);
            foreach (int child in Children[s])
                stacks.Pop(child);
        }
        for (int s = 0; s < Fronts.Length; s++)
            Fronts[s].WorkStart = stacks.StartOf(s);
        WorkLength = stacks.Length;
    }
}
