using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// Selected inversion by Takahashi's recurrence, on one front. The inverse Z on a front's update rows is part of its
/// parent's, and gives Z on its pivots, so only entries inside the factor's pattern are ever formed. For each strip,
/// with W = −L₂₁ L₁₁⁻¹: Z₂₁ = Z₂₂ W, and Z₁₁ = Z₂₁ᵀ W + L₁₁⁻ᵀ L₁₁⁻¹.
/// </summary>
internal static unsafe class InverseKernels<T>
    where T : struct, ILanes<T>
{
    /// <summary>Clears the front, and fills in its update rows and columns from the parent's front.</summary>
    [MethodImpl(Hot)]
    public static void GatherFromParent(
        in Front front,
        double* inverse,
        int* relative,
        double* parent,
        nint parentHeight
    )
    {
        for (long at = 0; at < front.WorkLength; at += Tile)
            T.Store(default, inverse + at);
        double* column = inverse + front.PaddedPivots * (front.Height + 1L);
        int count = front.UpdateRows;
        for (int j = 0; j < count; j++)
        {
            double* source = parent + relative[j] * parentHeight;
            for (int i = 0; i < count; i++)
                column[i] = source[relative[i]];
            column += front.Height;
        }
    }

    /// <summary>
    /// Fills in the pivots' rows and columns, strip by strip from the last. Takes the ends of the front's columns
    /// and diagonal blocks, and room for one strip of W.
    /// </summary>
    [MethodImpl(Hot)]
    public static void InvertPivots(
        in Front front,
        double* inverse,
        double* factorEnd,
        DiagonalBlock* diagonalEnd,
        double* w
    )
    {
        nint height = front.Height;
        double* products = stackalloc double[2 * Strip];
        double* diagonalInverse = stackalloc double[Strip * Strip];
        for (int column = front.PaddedPivots - Strip; column >= 0; column -= Strip)
        {
            nint top = TileBelow(column);
            nint length = height - top;
            factorEnd -= length * Strip;
            diagonalEnd--;
            DiagonalBlock.Invert(diagonalEnd, diagonalInverse);
            FormW(factorEnd, length, diagonalInverse, w);

            // Z₂₁ and its transpose, two rows at a time.
            double* strip = inverse + column * height;
            for (nint row = column + Strip; row < front.Size; row += 2)
            {
                MultiplyByW(inverse + row * height + top, height, w, length, products);
                double* transposed = inverse + row * height + column;
                for (int j = 0; j < Strip; j++)
                {
                    double first = products[j];
                    double second = products[Strip + j];
                    strip[j * height + row] = first;
                    strip[j * height + row + 1] = second;
                    transposed[j] = first;
                    transposed[height + j] = second;
                }
            }

            // Z₁₁, two columns at a time.
            for (int pair = 0; pair < Strip; pair += 2)
            {
                MultiplyByW(strip + pair * height + top, height, w, length, products);
                for (int entry = 0; entry < 2 * Strip; entry++)
                {
                    int i = entry % Strip;
                    int j = pair + entry / Strip;
                    double sum = products[entry];
                    for (int k = 0; k < Strip; k++)
                        sum += diagonalInverse[k * Strip + i] * diagonalInverse[k * Strip + j];
                    strip[j * height + column + i] = sum;
                }
            }
        }
    }

    /// <summary>Copies out the entries that lie in the matrix's own pattern.</summary>
    [MethodImpl(Hot)]
    public static void Extract(FrontPlan plan, int supernode, BlockMatrix matrix, double* inverse, double[] values)
    {
        nint height = plan.Fronts[supernode].Height;
        for (int vertex = plan.FirstVertex[supernode]; vertex < plan.FirstVertex[supernode + 1]; vertex++)
        {
            int width = matrix.SizeOf(vertex);
            int next = matrix.ValueStart[vertex];
            for (int block = matrix.ColumnStart[vertex]; block < matrix.ColumnStart[vertex + 1]; block++)
            {
                int rows = matrix.SizeOf(matrix.Row[block]);
                int frontRow = plan.FrontRowOfBlock[block];
                for (int j = 0; j < width; j++)
                {
                    for (int i = 0; i < rows; i++)
                        values[next++] = frontRow < 0 ? 0 : inverse[j * height + frontRow + i];
                }
            }
            inverse += width * height;
        }
    }

    // W is stored in the same tiles as the strip of the factor that it comes from.
    [MethodImpl(Inline)]
    private static void FormW(double* factor, nint length, double* diagonalInverse, double* w)
    {
        for (nint tile = 0; tile < length * Strip; tile += Strip * Tile)
        {
            for (int j = 0; j < Strip; j++)
            {
                T sum = default;
                for (int k = j; k < Strip; k++)
                {
                    T scale = T.Broadcast(-diagonalInverse[k * Strip + j]);
                    sum = T.MultiplyAdd(T.Load(factor + tile + k * Tile), scale, sum);
                }
                T.Store(sum, w + tile + j * Tile);
            }
        }
    }

    // The dot products of two neighbouring columns, a and b, with each of the four columns of W.
    [MethodImpl(Hot)]
    private static void MultiplyByW(double* columns, nint height, double* w, nint length, double* products)
    {
        T a0 = default;
        T a1 = default;
        T a2 = default;
        T a3 = default;
        T b0 = default;
        T b1 = default;
        T b2 = default;
        T b3 = default;
        for (nint row = 0; row < length; row += Tile)
        {
            T a = T.Load(columns + row);
            T b = T.Load(columns + height + row);

            T w0 = T.Load(w);
            a0 = T.MultiplyAdd(a, w0, a0);
            b0 = T.MultiplyAdd(b, w0, b0);

            T w1 = T.Load(w + Tile);
            a1 = T.MultiplyAdd(a, w1, a1);
            b1 = T.MultiplyAdd(b, w1, b1);

            T w2 = T.Load(w + 2 * Tile);
            a2 = T.MultiplyAdd(a, w2, a2);
            b2 = T.MultiplyAdd(b, w2, b2);

            T w3 = T.Load(w + 3 * Tile);
            a3 = T.MultiplyAdd(a, w3, a3);
            b3 = T.MultiplyAdd(b, w3, b3);
            w += Strip * Tile;
        }
        products[0] = T.Sum(a0);
        products[1] = T.Sum(a1);
        products[2] = T.Sum(a2);
        products[3] = T.Sum(a3);
        products[4] = T.Sum(b0);
        products[5] = T.Sum(b1);
        products[6] = T.Sum(b2);
        products[7] = T.Sum(b3);
    }
}
