using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model.Derivatives;

/// <summary>Evaluates one term with dual numbers.</summary>
internal static class ForwardMode
{
    [ThreadStatic]
    private static Dual[]? t_scratch;

    /// <summary>An empty Jacobian asks for none.</summary>
    [MethodImpl(Inline)]
    public static void Evaluate<T>(T residual, ReadOnlySpan<double> x, Span<double> values, Span<double> jacobian)
        where T : struct, IResidual
    {
        if (jacobian.IsEmpty)
        {
            residual.Evaluate(MemoryMarshal.Cast<double, Plain>(x), MemoryMarshal.Cast<double, Plain>(values));
            return;
        }

        int width = x.Length;
        Dual[] scratch = Scratch(width + values.Length);
        Span<Dual> inputs = scratch.AsSpan(0, width);
        Span<Dual> outputs = scratch.AsSpan(width, values.Length);
        for (int first = 0; first < width; first += Dual.Lanes)
        {
            for (int k = 0; k < width; k++)
                inputs[k] = Dual.Seed(x[k], lane: k - first);
            foreach (ref Dual output in outputs)
                output = double.NaN;
            residual.Evaluate<Dual>(inputs, outputs);

            int end = Math.Min(width, first + Dual.Lanes);
            for (int row = 0; row < outputs.Length; row++)
            {
                values[row] = outputs[row].Value;
                for (int k = first; k < end; k++)
                    jacobian[row * width + k] = outputs[row].Derivatives[k - first];
            }
        }
    }

    [MethodImpl(Inline)]
    private static Dual[] Scratch(int length)
    {
        if (t_scratch is null || t_scratch.Length < length)
            t_scratch = new Dual[length];
        return t_scratch;
    }
}
