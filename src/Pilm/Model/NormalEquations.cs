using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pilm.Sparse.Cholesky;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>JᵀJ and Jᵀr of some terms, whose variables are numbered as the matrix's block rows.</summary>
internal sealed class NormalEquations
{
    private readonly TermBatch[] _batches;

    // For each term and each two of its variables, where their block lies in the matrix.
    private readonly int[][] _pairs;

    public NormalEquations(BlockMatrix matrix, TermBatch[] batches)
    {
        Matrix = matrix;
        Gradient = new double[matrix.Dimension];
        _batches = batches;
        _pairs = Array.ConvertAll(batches, LocatePairs);
    }

    public BlockMatrix Matrix { get; }

    public double[] Gradient { get; }

    public void Linearise(double[] x)
    {
        Array.Clear(Matrix.Values);
        Array.Clear(Gradient);
        for (int b = 0; b < _batches.Length; b++)
        {
            using var terms = new TermReader(_batches[b], Matrix.Offset, x, withJacobians: true);
            while (terms.Read())
            {
                var pairs = _pairs[b].AsSpan(terms.First * PairCount(terms.Kind));
                if (Matrix.AllPairs && terms.Kind.Rows == 1)
                    AddPlaneRows(terms, pairs);
                else
                    Add(terms, pairs);
            }
        }
    }

    private static int PairCount(ResidualKind kind) => kind.Arity * (kind.Arity - 1) / 2;

    [MethodImpl(Hot)]
    private int[] LocatePairs(TermBatch batch)
    {
        var pairs = new int[batch.Count * PairCount(batch.Kind)];
        for (int term = 0, at = 0; at < pairs.Length; term++)
        {
            ReadOnlySpan<int> variables = batch.VariablesOf(term);
            for (int a = 1; a < variables.Length; a++)
            for (int b = 0; b < a; b++)
                pairs[at++] = Matrix.Locate(variables[a], variables[b]);
        }
        return pairs;
    }

    [MethodImpl(Hot)]
    private unsafe void AddPlaneRows(TermReader terms, ReadOnlySpan<int> pairs)
    {
        nint arity = terms.Kind.Arity;
        fixed (
            double* values = Matrix.Values,
                gradient = Gradient,
                residuals = terms.Residuals,
                jacobians = terms.Jacobians
        )
        fixed (
            int* diagonal = Matrix.ValueStart,
                firstVariable = terms.Variables,
                firstPair = pairs
        )
        {
            int* variables = firstVariable,
                pair = firstPair;
            double* row = jacobians;
            for (int term = 0, count = terms.Count; term < count; term++, variables += arity, row += 2 * arity)
            {
                for (nint a = 0; a < arity; a++)
                {
                    double* own = row + 2 * a,
                        slope = gradient + 2 * variables[a];
                    (Vector128.Load(slope) + Vector128.Load(own) * residuals[term]).Store(slope);
                    AddOuter(values + diagonal[variables[a]], own, own);
                    for (nint b = 0; b < a; b++)
                    {
                        // The later variable gives the block's rows. Arithmetic picks it, as a branch would be a coin toss.
                        nint swap = 2 * (a - b) * (variables[a] > variables[b] ? 0 : 1);
                        AddOuter(values + *pair++, own - swap, row + 2 * b + swap);
                    }
                }
            }
        }

        [MethodImpl(Inline)]
        static void AddOuter(double* block, double* down, double* across)
        {
            var column = Vector128.Load(down);
            (Vector128.Load(block) + column * across[0]).Store(block);
            (Vector128.Load(block + 2) + column * across[1]).Store(block + 2);
        }
    }

    [MethodImpl(Hot)]
    private void Add(TermReader terms, ReadOnlySpan<int> pairs)
    {
        int[] sizes = terms.Kind.Sizes;
        int rows = terms.Kind.Rows,
            width = terms.Kind.Width,
            pair = 0;
        for (int term = 0; term < terms.Count; term++)
        {
            ReadOnlySpan<int> variables = terms.Variables.Slice(term * sizes.Length, sizes.Length);
            ReadOnlySpan<double> jacobian = terms.Jacobians.Slice(term * rows * width, rows * width),
                residuals = terms.Residuals.Slice(term * rows, rows);
            for (int a = 0, atA = 0; a < sizes.Length; atA += sizes[a++])
            {
                Span<double> slope = Gradient.AsSpan(Matrix.Offset[variables[a]], sizes[a]);
                for (int row = 0; row < rows; row++)
                for (int i = 0; i < slope.Length; i++)
                    slope[i] += jacobian[row * width + atA + i] * residuals[row];

                AddProduct(Matrix.ValueStart[variables[a]], jacobian, width, atA, sizes[a], atA, sizes[a]);
                for (int b = 0, atB = 0; b < a; atB += sizes[b++])
                {
                    if (variables[a] > variables[b])
                        AddProduct(pairs[pair++], jacobian, width, atA, sizes[a], atB, sizes[b]);
                    else
                        AddProduct(pairs[pair++], jacobian, width, atB, sizes[b], atA, sizes[a]);
                }
            }
        }
    }

    [MethodImpl(Inline)]
    private void AddProduct(
        int block,
        ReadOnlySpan<double> jacobian,
        int width,
        int down,
        int height,
        int across,
        int length
    )
    {
        for (int row = 0; row < jacobian.Length; row += width)
        {
            ReadOnlySpan<double> column = jacobian.Slice(row + down, height);
            for (int j = 0; j < length; j++)
            {
                double scale = jacobian[row + across + j];
                Span<double> target = Matrix.Values.AsSpan(block + j * height, height);
                for (int i = 0; i < column.Length; i++)
                    target[i] += column[i] * scale;
            }
        }
    }
}
