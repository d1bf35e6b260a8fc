using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// Takahashi's equations on one front. The inverse on a front's lower rows is part of its parent's, and
/// gives the inverse on its pivots, so only entries inside the factor's pattern are ever formed.
/// </summary>
internal static unsafe class InverseKernels<T>
    where T : struct, ILanes<T>
{
    /// <summary>Clears the front, and fills in its lower rows and columns from the parent's front.</summary>
    [MethodImpl(Hot)]
    public static void Inherit(in Front front, double* inverse, int* places, double* parent, nint parentHeight)
    {
        for (long at = 0; at < front.WorkLength; at += Tile)
            T.Store(default, inverse + at);
        double* column = inverse + front.PaddedPivots * (front.Height + 1L);
        for (int j = 0, count = front.RowsBelow; j < count; j++, column += front.Height)
        {
            double* source = parent + places[j] * parentHeight;
            for (int i = 0; i < count; i++)
                column[i] = source[places[i]];
        }
    }

    /// <summary>Fills in both triangles, strip by strip from the last. Takes the ends of the front's columns and corners.</summary>
    [MethodImpl(Hot)]
    public static void Complete(in Front front, double* inverse, double* factorEnd, double* cornerEnd, double* scaled)
    {
        nint height = front.Height;
        double* sums = stackalloc double[2 * Strip],
            undo = stackalloc double[Strip * Strip];
        for (int column = front.PaddedPivots - Strip; column >= 0; column -= Strip)
        {
            nint top = TileBelow(column);
            factorEnd -= (height - top) * Strip;
            InvertCorner(cornerEnd -= Corner, undo);

            // scaled = −(the strip's lower rows) · corner⁻¹, in the same tiles.
            for (nint at = 0; at < (height - top) * Strip; at += Strip * Tile)
            {
                for (int j = 0; j < Strip; j++)
                {
                    T sum = default;
                    for (int k = j; k < Strip; k++)
                        sum = T.MultiplyAdd(T.Load(factorEnd + at + k * Tile), T.Broadcast(-undo[k * Strip + j]), sum);
                    T.Store(sum, scaled + at + j * Tile);
                }
            }

            double* strip = inverse + column * height;
            for (nint row = column + Strip; row < front.Size; row += 2)
            {
                Project(inverse + row * height + top, height, scaled, height - top, sums);
                for (int j = 0; j < Strip; j++)
                    (strip[j * height + row], strip[j * height + row + 1]) = (sums[j], sums[Strip + j]);
                for (int j = 0; j < Strip; j++)
                    (inverse[row * height + column + j], inverse[(row + 1) * height + column + j]) = (
                        sums[j],
                        sums[Strip + j]
                    );
            }
            for (int j = 0; j < Strip; j += 2)
            {
                Project(strip + j * height + top, height, scaled, height - top, sums);
                for (int entry = 0; entry < 2 * Strip; entry++)
                {
                    int across = j + entry / Strip,
                        down = entry % Strip;
                    for (int k = 0; k < Strip; k++)
                        sums[entry] += undo[k * Strip + down] * undo[k * Strip + across];
                    strip[across * height + column + down] = sums[entry];
                }
            }
        }
    }

    /// <summary>Copies out the entries that lie in the matrix's own pattern.</summary>
    [MethodImpl(Hot)]
    public static void Extract(FrontPlan plan, int supernode, BlockMatrix matrix, double* inverse, double[] values)
    {
        nint height = plan.Fronts[supernode].Height;
        for (
            int vertex = plan.FirstVertex[supernode];
            vertex < plan.FirstVertex[supernode + 1];
            inverse += matrix.SizeOf(vertex++) * height
        )
        {
            for (
                int block = matrix.ColumnStart[vertex], at = matrix.ValueStart[vertex];
                block < matrix.ColumnStart[vertex + 1];
                block++
            )
            {
                int rows = matrix.SizeOf(matrix.Row[block]),
                    place = plan.PlaceOfBlock[block];
                for (int j = 0; j < matrix.SizeOf(vertex); j++)
                for (int i = 0; i < rows; i++)
                    values[at++] = place < 0 ? 0 : inverse[j * height + place + i];
            }
        }
    }

    private static void InvertCorner(double* corner, double* undo)
    {
        for (int i = 0; i < Strip; corner += ++i)
        {
            for (int j = 0; j < Strip; j++)
            {
                double sum = i == j ? 1 : 0;
                for (int k = j; k < i; k++)
                    sum -= corner[k] * undo[k * Strip + j];
                undo[i * Strip + j] = sum * corner[i];
            }
        }
    }

    // The products of two neighbouring columns with each of the four scaled ones.
    [MethodImpl(Hot)]
    private static void Project(double* first, nint height, double* scaled, nint length, double* sums)
    {
        T a0 = default,
            a1 = default,
            a2 = default,
            a3 = default,
            b0 = default,
            b1 = default,
            b2 = default,
            b3 = default;
        for (nint row = 0; row < length; row += Tile, scaled += Strip * Tile)
        {
            T a = T.Load(first + row),
                b = T.Load(first + height + row);
            T s0 = T.Load(scaled),
                s1 = T.Load(scaled + Tile),
                s2 = T.Load(scaled + 2 * Tile),
                s3 = T.Load(scaled + 3 * Tile);
            (a0, a1, a2, a3) = (
                T.MultiplyAdd(a, s0, a0),
                T.MultiplyAdd(a, s1, a1),
                T.MultiplyAdd(a, s2, a2),
                T.MultiplyAdd(a, s3, a3)
            );
            (b0, b1, b2, b3) = (
                T.MultiplyAdd(b, s0, b0),
                T.MultiplyAdd(b, s1, b1),
                T.MultiplyAdd(b, s2, b2),
                T.MultiplyAdd(b, s3, b3)
            );
        }
        (sums[0], sums[1], sums[2], sums[3]) = (T.Sum(a0), T.Sum(a1), T.Sum(a2), T.Sum(a3));
        (sums[4], sums[5], sums[6], sums[7]) = (T.Sum(b0), T.Sum(b1), T.Sum(b2), T.Sum(b3));
    }
}
