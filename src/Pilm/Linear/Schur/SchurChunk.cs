using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pilm.Model;
using Pilm.Sparse.Cholesky;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Linear;

/// <summary>
/// Some consecutive eliminated variables, and what they add to the Schur complement on the kept ones. JᵀJ is
/// [U W; Wᵀ V], with U on the kept variables, so the complement is U − W V⁻¹ Wᵀ. Small matrices lie by columns.
/// </summary>
internal sealed class SchurChunk
{
    /// <summary>The unknowns of an eliminated variable.</summary>
    public const int Size = 3;

    private readonly LinearModel _model;
    private readonly BlockMatrix _whole;
    private readonly int _keptSize;
    private readonly int _keptCount;
    private readonly int _firstUnknown;
    private readonly int[] _termStart;
    private readonly int[] _blockOfPair;

    // U has a block for each kept variable, V for each eliminated one, and W for each term.
    private readonly double[] _u;
    private readonly double[] _v;
    private readonly double[] _w;
    private readonly Cholesky3[] _factorsOfV;
    private readonly double[] _keptGradient;
    private readonly double[] _complement;
    private readonly double[] _rightSide;
    private readonly double[] _scratch;

    /// <param name="model">Whose gradient and diagonal are filled.</param>
    /// <param name="terms">In the order of their eliminated variables.</param>
    /// <param name="firstVariable">The first of those.</param>
    /// <param name="termStart">Where each one's terms start, and the last one's end, counted from anywhere.</param>
    /// <param name="whole">The complement of all chunks, with every block.</param>
    public SchurChunk(LinearModel model, TermBatch terms, int firstVariable, int[] termStart, BlockMatrix whole)
    {
        Terms = terms;
        _model = model;
        _whole = whole;
        _keptSize = terms.Kind.Sizes[0];
        _keptCount = whole.BlockRows;
        _firstUnknown = model.Problem.Offset[firstVariable];
        _termStart = Array.ConvertAll(termStart, start => start - termStart[0]);
        _blockOfPair = new int[_keptCount * _keptCount];
        for (int a = 0; a < _keptCount; a++)
        {
            for (int b = 0; b <= a; b++)
                _blockOfPair[a * _keptCount + b] = whole.Locate(a, b);
        }

        int count = termStart.Length - 1;
        int maxTerms = 1;
        for (int variable = 0; variable < count; variable++)
            maxTerms = Math.Max(maxTerms, termStart[variable + 1] - termStart[variable]);

        _u = new double[whole.Dimension * _keptSize];
        _v = new double[count * Size * Size];
        _w = new double[checked(terms.Count * _keptSize * Size)];
        _factorsOfV = new Cholesky3[count];
        _keptGradient = new double[whole.Dimension];
        _complement = new double[whole.Values.Length];
        _rightSide = new double[whole.Dimension];
        _scratch = new double[maxTerms * _keptSize * Size];
    }

    public TermBatch Terms { get; }

    [MethodImpl(Hot)]
    public unsafe void Linearise(double[] x)
    {
        foreach (double[] sums in (double[][])[_u, _v, _w, _keptGradient, _scratch])
            Array.Clear(sums);
        int keptSize = _keptSize;
        int rows = Terms.Kind.Rows;
        int width = keptSize + Size;
        double[] gradient = _model.Gradient;

        // A term's Jacobian is transposed into two matrices of three columns. Those beyond its rows stay zero.
        double* byEliminated = stackalloc double[Size * Size];
        new Span<double>(byEliminated, Size * Size).Clear();
        using var terms = new TermReader(Terms, _model.Problem.Offset, x, withJacobians: true);
        fixed (double* byKept = _scratch)
        fixed (double* u = _u)
        fixed (double* v = _v)
        fixed (double* w = _w)
        {
            while (terms.Read())
            {
                ReadOnlySpan<double> jacobians = terms.Jacobians;
                ReadOnlySpan<double> residuals = terms.Residuals;
                for (int inRun = 0; inRun < terms.Count; inRun++)
                {
                    int term = terms.First + inRun;
                    int kept = Terms.Variables[2 * term] * keptSize;
                    int eliminated = _model.Problem.Offset[Terms.Variables[2 * term + 1]];
                    for (int r = 0; r < rows; r++)
                    {
                        int row = inRun * rows + r;
                        for (int i = 0; i < keptSize; i++)
                        {
                            double derivative = jacobians[row * width + i];
                            byKept[r * keptSize + i] = derivative;
                            _keptGradient[kept + i] += residuals[row] * derivative;
                        }
                        for (int i = 0; i < Size; i++)
                        {
                            double derivative = jacobians[row * width + keptSize + i];
                            byEliminated[r * Size + i] = derivative;
                            gradient[eliminated + i] += residuals[row] * derivative;
                        }
                    }
                    AddProduct(u + kept * keptSize, 1, byKept, keptSize, byKept, keptSize);
                    AddProduct(w + term * keptSize * Size, 1, byKept, keptSize, byEliminated, Size);
                    AddProduct(v + (eliminated - _firstUnknown) * Size, 1, byEliminated, Size, byEliminated, Size);
                }
            }
        }
        for (int i = 0; i < _factorsOfV.Length * Size; i++)
            _model.Diagonal[_firstUnknown + i] = _v[i * Size + i % Size];
    }

    /// <summary>Adds to the kept part of the gradient and the diagonal, which all chunks have in common.</summary>
    public void AddKeptSums()
    {
        for (int i = 0; i < _keptGradient.Length; i++)
        {
            _model.Gradient[i] += _keptGradient[i];
            _model.Diagonal[i] += _u[i * _keptSize + i % _keptSize];
        }
    }

    /// <summary>False if a damped block of V is not positive definite.</summary>
    [MethodImpl(Hot)]
    public bool Eliminate(double[] damping)
    {
        int blockLength = _keptSize * _keptSize;
        Array.Clear(_complement);
        for (int kept = 0; kept < _keptCount; kept++)
            Array.Copy(_u, kept * blockLength, _complement, _whole.ValueStart[kept], blockLength);
        for (int i = 0; i < _rightSide.Length; i++)
            _rightSide[i] = -_keptGradient[i];

        for (int variable = 0; variable < _factorsOfV.Length; variable++)
        {
            ReadOnlySpan<double> ownDamping = damping.AsSpan(_firstUnknown + variable * Size);
            _factorsOfV[variable] = new Cholesky3(_v.AsSpan(variable * Size * Size), ownDamping);
            if (!_factorsOfV[variable].IsDefinite)
                return false;
            EliminateOne(variable);
        }
        return true;
    }

    [MethodImpl(Hot)]
    public void AddComplement(double[] rightSide)
    {
        double[] sum = _whole.Values;
        double[] complement = _complement;
        for (int i = 0; i < complement.Length; i++)
            sum[i] += complement[i];
        for (int i = 0; i < _rightSide.Length; i++)
            rightSide[i] += _rightSide[i];
    }

    /// <summary>Completes a step whose kept variables are known.</summary>
    [MethodImpl(Hot)]
    public void BackSubstitute(double[] step)
    {
        int keptSize = _keptSize;
        for (int variable = 0; variable < _factorsOfV.Length; variable++)
        {
            int first = _firstUnknown + variable * Size;
            for (int k = 0; k < Size; k++)
            {
                double rightSide = -_model.Gradient[first + k];
                for (int term = _termStart[variable]; term < _termStart[variable + 1]; term++)
                {
                    ReadOnlySpan<double> columnOfW = _w.AsSpan((term * Size + k) * keptSize, keptSize);
                    rightSide -= Vector.Dot(columnOfW, step.AsSpan(Terms.Variables[2 * term] * keptSize, keptSize));
                }
                step[first + k] = rightSide;
            }
            _factorsOfV[variable].Solve(step.AsSpan(first, Size));
        }
    }

    // block += sign · down · acrossᵀ, for two matrices of three columns.
    [MethodImpl(Hot)]
    private static unsafe void AddProduct(
        double* block,
        double sign,
        double* down,
        nint height,
        double* across,
        nint width
    )
    {
        double* second = down + height;
        double* third = second + height;
        for (nint j = 0; j < width; j++)
        {
            double a = sign * across[j];
            double b = sign * across[width + j];
            double c = sign * across[2 * width + j];
            nint i = 0;
            for (; i + Vector256<double>.Count <= height; i += Vector256<double>.Count)
            {
                var product =
                    Vector256.Load(down + i) * a + Vector256.Load(second + i) * b + Vector256.Load(third + i) * c;
                (Vector256.Load(block + i) + product).Store(block + i);
            }
            for (; i < height; i++)
                block[i] += down[i] * a + second[i] * b + third[i] * c;
            block += height;
        }
    }

    // With V = L Lᵀ, Y = W L⁻ᵀ and z = L⁻¹ g, the complement loses Y Yᵀ and the right side gains Y z.
    [MethodImpl(Hot)]
    private unsafe void EliminateOne(int variable)
    {
        int keptSize = _keptSize;
        int blockLength = keptSize * Size;
        int firstTerm = _termStart[variable];
        int termCount = _termStart[variable + 1] - firstTerm;
        int[] variables = Terms.Variables;
        Cholesky3 factor = _factorsOfV[variable];
        ReadOnlySpan<double> gradient = _model.Gradient.AsSpan(_firstUnknown + variable * Size, Size);
        var (z0, z1, z2) = factor.Forward(gradient[0], gradient[1], gradient[2]);
        fixed (double* complement = _complement)
        fixed (double* allOfY = _scratch)
        fixed (double* allOfW = _w)
        {
            for (int a = 0; a < termCount; a++)
            {
                double* w = allOfW + (firstTerm + a) * blockLength;
                double* y = allOfY + a * blockLength;
                int kept = variables[2 * (firstTerm + a)] * keptSize;
                for (int i = 0; i < keptSize; i++)
                {
                    var (y0, y1, y2) = factor.Forward(w[i], w[keptSize + i], w[2 * keptSize + i]);
                    y[i] = y0;
                    y[keptSize + i] = y1;
                    y[2 * keptSize + i] = y2;
                    _rightSide[kept + i] += y0 * z0 + y1 * z1 + y2 * z2;
                }
            }

            for (int a = 0; a < termCount; a++)
            {
                int row = variables[2 * (firstTerm + a)];
                for (int b = 0; b < termCount; b++)
                {
                    int column = variables[2 * (firstTerm + b)];
                    if (column > row)
                        continue;
                    double* block = complement + _blockOfPair[row * _keptCount + column];
                    AddProduct(block, -1, allOfY + a * blockLength, keptSize, allOfY + b * blockLength, keptSize);
                }
            }
        }
    }
}
