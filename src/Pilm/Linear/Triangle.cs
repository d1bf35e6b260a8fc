using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Linear;

/// <summary>The Cholesky factor L of a matrix of three by three plus a diagonal.</summary>
internal readonly struct Triangle
{
    private readonly double _inverse0,
        _inverse1,
        _inverse2,
        _l10,
        _l20,
        _l21;

    [MethodImpl(Inline)]
    public Triangle(ReadOnlySpan<double> matrix, ReadOnlySpan<double> shift)
    {
        _inverse0 = 1 / Math.Sqrt(matrix[0] + shift[0]);
        (_l10, _l20) = (matrix[1] * _inverse0, matrix[2] * _inverse0);
        _inverse1 = 1 / Math.Sqrt(matrix[4] + shift[1] - _l10 * _l10);
        _l21 = (matrix[5] - _l20 * _l10) * _inverse1;
        _inverse2 = 1 / Math.Sqrt(matrix[8] + shift[2] - _l20 * _l20 - _l21 * _l21);
    }

    public bool IsDefinite => double.IsFinite(_inverse0 + _inverse1 + _inverse2);

    /// <summary>L⁻¹ (a, b, c).</summary>
    [MethodImpl(Inline)]
    public (double, double, double) Forward(double a, double b, double c)
    {
        a *= _inverse0;
        b = (b - _l10 * a) * _inverse1;
        return (a, b, (c - _l20 * a - _l21 * b) * _inverse2);
    }

    /// <summary>(L Lᵀ)⁻¹ (a, b, c).</summary>
    [MethodImpl(Inline)]
    public (double, double, double) Solve(double a, double b, double c)
    {
        (a, b, c) = Forward(a, b, c);
        c *= _inverse2;
        b = (b - _l21 * c) * _inverse1;
        return ((a - _l10 * b - _l20 * c) * _inverse0, b, c);
    }
}
