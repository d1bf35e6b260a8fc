using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pilm.Model;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Linear;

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

    /// <param name="x">Where.</param>
    /// <param name="onRun">Sees each run of terms, with the number of its batch.</param>
    public void Linearise(double[] x, Action<int, TermReader>? onRun = null)
    {
        Array.Clear(Matrix.Values);
        Array.Clear(Matrix.LowParts ?? []);
        Array.Clear(Gradient);
        for (int b = 0; b < _batches.Length; b++)
        {
            using var terms = new TermReader(_batches[b], Matrix.Offset, x, withJacobians: true);
            while (terms.Read())
            {
                var pairs = _pairs[b].AsSpan(terms.First * PairCount(terms.Kind));
                if (Matrix.LowParts is { } lowParts)
                    AddExtendedTerms(terms, pairs, lowParts);
                else if (Matrix.AllPairs && terms.Kind.Rows == 1)
                    AddRowsOfPairs(terms, pairs);
                else if (WideTerm.Is(terms.Kind))
                    AddWideTerms(terms, pairs);
                else
                    AddTerms(terms, pairs);
                onRun?.Invoke(b, terms);
            }
        }
    }

    /// <summary>The diagonal of JᵀJ.</summary>
    [MethodImpl(Hot)]
    public double[] Diagonal()
    {
        var diagonal = new double[Matrix.Dimension];
        for (int v = 0; v < Matrix.BlockRows; v++)
        {
            for (int k = 0; k < Matrix.SizeOf(v); k++)
                diagonal[Matrix.Offset[v] + k] = Matrix.Diagonal(v, k);
        }
        return diagonal;
    }

    /// <summary>Where the block of each two variables of a term lies: (1, 0), (2, 0), (2, 1) and so on.</summary>
    public ReadOnlySpan<int> PairsOf(int batch, int term)
    {
        int count = PairCount(_batches[batch].Kind);
        return _pairs[batch].AsSpan(term * count, count);
    }

    private static int PairCount(ResidualKind kind) => kind.Arity * (kind.Arity - 1) / 2;

    [MethodImpl(Inline)]
    private static unsafe void AddOuterProduct(double* block, double* down, double* across)
    {
        var column = Vector128.Load(down);
        (Vector128.Load(block) + column * across[0]).Store(block);
        (Vector128.Load(block + 2) + column * across[1]).Store(block + 2);
    }

    [MethodImpl(Hot)]
    private int[] LocatePairs(TermBatch batch)
    {
        var pairs = new int[batch.Count * PairCount(batch.Kind)];
        int at = 0;
        for (int term = 0; at < pairs.Length; term++)
        {
            ReadOnlySpan<int> variables = batch.VariablesOf(term);
            for (int a = 1; a < variables.Length; a++)
            {
                for (int b = 0; b < a; b++)
                    pairs[at++] = Matrix.Locate(variables[a], variables[b]);
            }
        }
        return pairs;
    }

    /// <summary>The fast path for single residuals of variables that all have two unknowns.</summary>
    [MethodImpl(Hot)]
    private unsafe void AddRowsOfPairs(TermReader terms, ReadOnlySpan<int> pairs)
    {
        nint arity = terms.Kind.Arity;
        int count = terms.Count;
        fixed (double* values = Matrix.Values)
        fixed (double* gradient = Gradient)
        fixed (double* residuals = terms.Residuals)
        fixed (double* jacobians = terms.Jacobians)
        fixed (int* diagonalBlock = Matrix.ValueStart)
        fixed (int* firstVariable = terms.Variables)
        fixed (int* firstPair = pairs)
        {
            int* variables = firstVariable;
            int* pair = firstPair;
            double* row = jacobians;

            // The blocks lie all over the matrix, so they are all asked for before the first is needed.
            foreach (int block in pairs[..(count * PairCount(terms.Kind))])
                Prefetch.Line(values + block);
            foreach (int variable in terms.Variables)
                Prefetch.Line(values + diagonalBlock[variable]);

            for (int term = 0; term < count; term++)
            {
                for (nint a = 0; a < arity; a++)
                {
                    double* derivatives = row + 2 * a;
                    double* sum = gradient + 2 * variables[a];
                    (Vector128.Load(sum) + Vector128.Load(derivatives) * residuals[term]).Store(sum);
                    AddOuterProduct(values + diagonalBlock[variables[a]], derivatives, derivatives);
                    for (nint b = 0; b < a; b++)
                    {
                        // The later variable gives the block's rows. A branch on that would be a coin toss.
                        nint swap = 2 * (a - b) * (variables[a] > variables[b] ? 0 : 1);
                        AddOuterProduct(values + *pair, derivatives - swap, row + 2 * b + swap);
                        pair++;
                    }
                }
                variables += arity;
                row += 2 * arity;
            }
        }
    }

    [MethodImpl(Hot)]
    private unsafe void AddTerms(TermReader terms, ReadOnlySpan<int> pairs)
    {
        int[] sizes = terms.Kind.Sizes;
        int rows = terms.Kind.Rows;
        int width = terms.Kind.Width;
        int pair = 0;
        fixed (double* values = Matrix.Values)
        fixed (double* gradient = Gradient)
        fixed (double* allResiduals = terms.Residuals)
        fixed (double* jacobians = terms.Jacobians)
        {
            for (int term = 0; term < terms.Count; term++)
            {
                ReadOnlySpan<int> variables = terms.Variables.Slice(term * sizes.Length, sizes.Length);
                var jacobian = new Strided(jacobians + term * rows * width, width);
                var residuals = new Strided(allResiduals + term * rows, 1);
                Columns ofA = default;
                for (int a = 0; a < sizes.Length; a++)
                {
                    ofA = ofA.Next(sizes[a]);
                    RowSums.Add(
                        gradient + Matrix.Offset[variables[a]],
                        sizes[a],
                        jacobian + ofA.First,
                        residuals,
                        rows
                    );
                    AddProduct(values + Matrix.ValueStart[variables[a]], jacobian, rows, ofA, ofA);

                    Columns ofB = default;
                    for (int b = 0; b < a; b++)
                    {
                        ofB = ofB.Next(sizes[b]);
                        var (down, across) = variables[a] > variables[b] ? (ofA, ofB) : (ofB, ofA);
                        AddProduct(values + pairs[pair++], jacobian, rows, down, across);
                    }
                }
            }
        }
    }

    private void AddWideTerms(TermReader terms, ReadOnlySpan<int> pairs)
    {
        var (rows, width, arity) = (terms.Kind.Rows, terms.Kind.Width, terms.Kind.Arity);
        var unknowns = new int[width];
        for (int term = 0; term < terms.Count; term++)
        {
            ReadOnlySpan<int> variables = terms.Variables.Slice(term * arity, arity);
            var jacobian = new DenseBlock(terms.Jacobians[(term * rows * width)..], rows, width);
            double[] gradient = DenseProduct.Of(new DenseBlock(terms.Residuals[(term * rows)..], 1, rows), jacobian);
            JacobianRows.UnknownsOf(variables, Matrix.Offset, unknowns);
            for (int k = 0; k < width; k++)
                Gradient[unknowns[k]] += gradient[k];

            double[] product = DenseProduct.Of(jacobian.Transposed, jacobian);
            WideTerm.Visit(Matrix, variables, pairs[(term * PairCount(terms.Kind))..], (entry, i, j) =>
                Matrix.Values[entry] += product[i * width + j]
            );
        }
    }

    [MethodImpl(Hot)]
    private void AddExtendedTerms(TermReader terms, ReadOnlySpan<int> pairs, double[] lowParts)
    {
        var (rows, width, arity) = (terms.Kind.Rows, terms.Kind.Width, terms.Kind.Arity);
        var unknowns = new int[width];
        var jacobian = new double[rows * width];
        EntryVisitor add = AddProducts;
        for (int term = 0; term < terms.Count; term++)
        {
            ReadOnlySpan<int> variables = terms.Variables.Slice(term * arity, arity);
            terms.Jacobians.Slice(term * jacobian.Length, jacobian.Length).CopyTo(jacobian);
            JacobianRows.UnknownsOf(variables, Matrix.Offset, unknowns);
            for (int row = 0; row < rows; row++)
            {
                for (int k = 0; k < width; k++)
                    Gradient[unknowns[k]] += jacobian[row * width + k] * terms.Residuals[term * rows + row];
            }
            WideTerm.Visit(Matrix, variables, pairs[(term * PairCount(terms.Kind))..], add);
        }

        [MethodImpl(Hot)]
        void AddProducts(int entry, int i, int j)
        {
            var sum = new DoubleDouble(Matrix.Values[entry], lowParts[entry]);
            for (int first = 0; first < jacobian.Length; first += width)
                sum += new DoubleDouble(jacobian[first + i]) * jacobian[first + j];
            (Matrix.Values[entry], lowParts[entry]) = sum;
        }
    }

    // block += J[:, down]ᵀ · J[:, across]
    [MethodImpl(Hot)]
    private static unsafe void AddProduct(double* block, Strided jacobian, int rows, Columns down, Columns across)
    {
        // Given as constants, the sizes of a pose in the plane or a point in space have their loops unrolled.
        if (rows == 3 && down.Count == 3)
            AddColumns(block, jacobian + down.First, jacobian + across.First, rows: 3, height: 3, across.Count);
        else
            AddColumns(block, jacobian + down.First, jacobian + across.First, rows, down.Count, across.Count);
    }

    [MethodImpl(Inline)]
    private static unsafe void AddColumns(double* block, Strided down, Strided across, int rows, int height, int count)
    {
        for (int j = 0; j < count; j++)
            RowSums.Add(block + j * height, height, down, across + j, rows);
    }
}
