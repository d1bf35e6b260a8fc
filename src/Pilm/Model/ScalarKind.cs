using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>One weighted residual with its own gradient. Its fields, all doubles, are the term's numbers.</summary>
internal interface IScalarResidual
{
    double Evaluate(ReadOnlySpan<double> x, Span<double> gradient);
}

/// <summary>Runs one formula over many terms, with the formula inlined into the loop.</summary>
internal sealed class ScalarKind<T>(string name, params int[] sizes)
    : ResidualKind(name, 1, sizes, Unsafe.SizeOf<T>() / sizeof(double))
    where T : unmanaged, IScalarResidual
{
    [MethodImpl(Hot)]
    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        ReadOnlySpan<T> terms = MemoryMarshal.Cast<double, T>(data);
        int width = Width;

        // Gradients that nobody wants all go to the same scratch.
        int stride = jacobians.IsEmpty ? 0 : width;
        Span<double> gradients = jacobians.IsEmpty ? stackalloc double[width] : jacobians;
        for (int i = 0; i < terms.Length; i++)
            residuals[i] = terms[i].Evaluate(parameters.Slice(i * width, width), gradients.Slice(i * stride, width));
    }
}
