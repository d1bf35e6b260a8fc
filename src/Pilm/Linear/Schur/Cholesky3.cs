using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Linear;

/// <summary>The Cholesky factor L of a matrix of three by three plus a diagonal.</summary>
internal readonly struct Cholesky3
{
    // The diagonal is kept inverted, since every use divides by it.
    private readonly double _inverse0;
    private readonly double _inverse1;
    private readonly double _inverse2;
    private readonly double _l10;
    private readonly double _l20;
    private readonly double _l21;

    [MethodImpl(Inline)]
    public Cholesky3(ReadOnlySpan<double> matrix, ReadOnlySpan<double> damping)
    {
        _inverse0 = 1 / Math.Sqrt(matrix[0] + damping[0]);
        _l10 = matrix[1] * _inverse0;
        _l20 = matrix[2] * _inverse0;
        _inverse1 = 1 / Math.Sqrt(matrix[4] + damping[1] - _l10 * _l10);
        _l21 = (matrix[5] - _l20 * _l10) * _inverse1;
        _inverse2 = 1 / Math.Sqrt(matrix[8] + damping[2] - _l20 * _l20 - _l21 * _l21);
    }

    public bool IsDefinite => double.IsFinite(_inverse0 + _inverse1 + _inverse2);

    /// <summary>L⁻¹ b.</summary>
    [MethodImpl(Inline)]
    public (double, double, double) Forward(double b0, double b1, double b2)
    {
        double y0 = b0 * _inverse0;
        double y1 = (b1 - _l10 * y0) * _inverse1;
        double y2 = (b2 - _l20 * y0 - _l21 * y1) * _inverse2;
        return (y0, y1, y2);
    }

    /// <summary>Replaces b by (L Lᵀ)⁻¹ b.</summary>
    [MethodImpl(Inline)]
    public void Solve(Span<double> b)
    {
        var (y0, y1, y2) = Forward(b[0], b[1], b[2]);
        b[2] = y2 * _inverse2;
        b[1] = (y1 - _l21 * b[2]) * _inverse1;
        b[0] = (y0 - _l10 * b[1] - _l20 * b[2]) * _inverse0;
    }
}
