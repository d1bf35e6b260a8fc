using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pilm.Model;
using Pilm.Sparse.Cholesky;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Linear;

/// <summary>Some consecutive points of a bundle, and what they add to the cameras' reduced system. Small matrices lie by columns.</summary>
internal sealed class BundleShare
{
    public const int Space = 3;

    private readonly LinearModel _model;
    private readonly BlockMatrix _reduced;
    private readonly int _size,
        _cameras,
        _firstUnknown;
    private readonly int[] _termStart,
        _blockAt;

    // JᵀJ by camera, by point and by term, the last being the block between its camera and its point.
    private readonly double[] _ofCameras,
        _ofPoints,
        _ofTerms;
    private readonly double[] _cameraGradient,
        _complement,
        _right,
        _scaled;
    private readonly Triangle[] _roots;

    /// <param name="model">Whose gradient and diagonal are filled.</param>
    /// <param name="terms">In the order of their points.</param>
    /// <param name="firstPoint">The first point's variable.</param>
    /// <param name="termStart">Where each point's terms start, and where the last one's end, counted from anywhere.</param>
    /// <param name="reduced">The cameras' matrix, with every block.</param>
    public BundleShare(LinearModel model, TermBatch terms, int firstPoint, int[] termStart, BlockMatrix reduced)
    {
        (_model, Terms, _reduced, _size, _cameras, _firstUnknown) = (
            model,
            terms,
            reduced,
            terms.Kind.Sizes[0],
            reduced.BlockRows,
            model.Problem.Offset[firstPoint]
        );
        _termStart = Array.ConvertAll(termStart, start => start - termStart[0]);
        _blockAt = new int[_cameras * _cameras];
        for (int a = 0; a < _cameras; a++)
        for (int b = 0; b <= a; b++)
            _blockAt[a * _cameras + b] = reduced.Locate(a, b);

        int longest = 1;
        _roots = new Triangle[termStart.Length - 1];
        for (int point = 0; point < _roots.Length; point++)
            longest = Math.Max(longest, termStart[point + 1] - termStart[point]);
        (_ofCameras, _ofPoints, _ofTerms) = (
            new double[reduced.Dimension * _size],
            new double[_roots.Length * Space * Space],
            new double[checked(terms.Count * _size * Space)]
        );
        (_cameraGradient, _right, _complement, _scaled) = (
            new double[reduced.Dimension],
            new double[reduced.Dimension],
            new double[reduced.Values.Length],
            new double[longest * _size * Space]
        );
    }

    public TermBatch Terms { get; }

    [MethodImpl(Hot)]
    public unsafe void Linearise(double[] x)
    {
        foreach (double[] sums in (double[][])[_ofCameras, _ofPoints, _ofTerms, _cameraGradient, _scaled])
            Array.Clear(sums);
        int size = _size,
            rows = Terms.Kind.Rows,
            width = size + Space;
        double[] gradient = _model.Gradient;
        double* byPoint = stackalloc double[Space * Space];
        using var terms = new TermReader(Terms, _model.Problem.Offset, x, withJacobians: true);
        fixed (
            double* byCamera = _scaled,
                ofCameras = _ofCameras,
                ofPoints = _ofPoints,
                ofTerms = _ofTerms
        )
        {
            new Span<double>(byPoint, Space * Space).Clear();
            while (terms.Read())
            {
                ReadOnlySpan<double> jacobians = terms.Jacobians,
                    residuals = terms.Residuals;
                for (int term = terms.First, row = 0; row < residuals.Length; term++)
                {
                    int camera = Terms.Variables[2 * term] * size,
                        point = _model.Problem.Offset[Terms.Variables[2 * term + 1]];
                    for (int r = 0; r < rows; r++, row++)
                    {
                        for (int i = 0; i < size; i++)
                            _cameraGradient[camera + i] +=
                                residuals[row] * (byCamera[r * size + i] = jacobians[row * width + i]);
                        for (int i = 0; i < Space; i++)
                            gradient[point + i] +=
                                residuals[row] * (byPoint[r * Space + i] = jacobians[row * width + size + i]);
                    }
                    AddProduct(ofCameras + camera * size, 1, byCamera, size, byCamera, size);
                    AddProduct(ofTerms + term * size * Space, 1, byCamera, size, byPoint, Space);
                    AddProduct(ofPoints + (point - _firstUnknown) * Space, 1, byPoint, Space, byPoint, Space);
                }
            }
        }
        for (int i = 0; i < _roots.Length * Space; i++)
            _model.Diagonal[_firstUnknown + i] = _ofPoints[i * Space + i % Space];
    }

    /// <summary>Adds to the cameras' part of the gradient and the diagonal, which all shares have in common.</summary>
    public void AddCameras()
    {
        for (int i = 0; i < _cameraGradient.Length; i++)
        {
            _model.Gradient[i] += _cameraGradient[i];
            _model.Diagonal[i] += _ofCameras[i * _size + i % _size];
        }
    }

    /// <summary>False if a point's damped block is not positive definite.</summary>
    [MethodImpl(Hot)]
    public unsafe bool Eliminate(double[] shift)
    {
        int size = _size,
            length = size * Space;
        int[] variables = Terms.Variables;
        Array.Clear(_complement);
        for (int camera = 0; camera < _cameras; camera++)
            Array.Copy(_ofCameras, camera * size * size, _complement, _reduced.ValueStart[camera], size * size);
        for (int i = 0; i < _right.Length; i++)
            _right[i] = -_cameraGradient[i];
        fixed (
            double* complement = _complement,
                scaled = _scaled,
                ofTerms = _ofTerms
        )
        {
            for (int point = 0, at = _firstUnknown; point < _roots.Length; point++, at += Space)
            {
                Triangle root = _roots[point] = new Triangle(_ofPoints.AsSpan(point * Space * Space), shift.AsSpan(at));
                if (!root.IsDefinite)
                    return false;
                var (z0, z1, z2) = root.Forward(_model.Gradient[at], _model.Gradient[at + 1], _model.Gradient[at + 2]);
                int first = _termStart[point],
                    count = _termStart[point + 1] - first;
                for (int a = 0; a < count; a++)
                {
                    double* from = ofTerms + (first + a) * length,
                        to = scaled + a * length;
                    for (int i = 0, camera = variables[2 * (first + a)] * size; i < size; i++)
                    {
                        var (y0, y1, y2) = (to[i], to[size + i], to[2 * size + i]) = root.Forward(
                            from[i],
                            from[size + i],
                            from[2 * size + i]
                        );
                        _right[camera + i] += y0 * z0 + y1 * z1 + y2 * z2;
                    }
                }
                for (int a = 0; a < count; a++)
                {
                    for (int b = 0, down = variables[2 * (first + a)]; b < count; b++)
                        if (variables[2 * (first + b)] is var across && across <= down)
                            AddProduct(
                                complement + _blockAt[down * _cameras + across],
                                -1,
                                scaled + a * length,
                                size,
                                scaled + b * length,
                                size
                            );
                }
            }
        }
        return true;
    }

    [MethodImpl(Hot)]
    public void AddReduced(double[] right)
    {
        double[] values = _reduced.Values,
            complement = _complement;
        for (int i = 0; i < complement.Length; i++)
            values[i] += complement[i];
        for (int i = 0; i < _right.Length; i++)
            right[i] += _right[i];
    }

    /// <summary>Completes a step whose cameras are known.</summary>
    [MethodImpl(Hot)]
    public void SolvePoints(double[] step)
    {
        for (int point = 0, at = _firstUnknown, size = _size; point < _roots.Length; point++, at += Space)
        {
            for (int k = 0; k < Space; k++)
            {
                double rest = -_model.Gradient[at + k];
                for (int term = _termStart[point]; term < _termStart[point + 1]; term++)
                    rest -= Vector.Dot(
                        _ofTerms.AsSpan((term * Space + k) * size, size),
                        step.AsSpan(Terms.Variables[2 * term] * size, size)
                    );
                step[at + k] = rest;
            }
            (step[at], step[at + 1], step[at + 2]) = _roots[point].Solve(step[at], step[at + 1], step[at + 2]);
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
        double* second = down + height,
            third = second + height;
        for (nint j = 0; j < width; j++, block += height)
        {
            double a = sign * across[j],
                b = sign * across[width + j],
                c = sign * across[2 * width + j];
            nint i = 0;
            for (; i + 4 <= height; i += 4)
                (
                    Vector256.Load(block + i)
                    + (Vector256.Load(down + i) * a + Vector256.Load(second + i) * b + Vector256.Load(third + i) * c)
                ).Store(block + i);
            for (; i < height; i++)
                block[i] += down[i] * a + second[i] * b + third[i] * c;
        }
    }
}
