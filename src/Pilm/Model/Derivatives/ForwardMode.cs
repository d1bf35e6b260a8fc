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
        Dual[] scratch = TakeScratch(width + values.Length);
        Span<Dual> inputs = scratch.AsSpan(0, width);
        Span<Dual> outputs = scratch.AsSpan(width, values.Length);
        for (int first = 0; first < width; first += Dual.Lanes)
        {
            for (int k = 0; k < width; k++)
                inputs[k] = Dual.Seed(x[k], lane: k - first);
            foreach (ref Dual output in outputs)
                output = double.NaN;
            residual.Evaluate<Dual>(inputs, outputs);
            Unpack(outputs, first, width, values, jacobian);
        }
        t_scratch = scratch;
    }

    /// <summary>A step over a manifold, in some of its directions. An empty Jacobian asks for none.</summary>
    [MethodImpl(Hot)]
    public static void Plus(
        IManifold manifold,
        ReadOnlySpan<double> origin,
        int[] directions,
        ReadOnlySpan<double> step,
        Span<double> values,
        Span<double> jacobian
    )
    {
        int tangentSize = manifold.TangentSize;
        if (jacobian.IsEmpty)
        {
            Span<Plain> plain =
                tangentSize <= Stack.MaxDoubles ? stackalloc Plain[tangentSize] : new Plain[tangentSize];
            plain.Clear();
            for (int k = 0; k < step.Length; k++)
                plain[directions[k]] = step[k];
            manifold.Plus<Plain>(origin, plain, MemoryMarshal.Cast<double, Plain>(values));
            return;
        }

        Dual[] scratch = TakeScratch(tangentSize + values.Length);
        Span<Dual> tangent = scratch.AsSpan(0, tangentSize);
        Span<Dual> moved = scratch.AsSpan(tangentSize, values.Length);
        tangent.Clear();
        for (int first = 0; first < step.Length; first += Dual.Lanes)
        {
            for (int k = 0; k < step.Length; k++)
                tangent[directions[k]] = Dual.Seed(step[k], lane: k - first);
            manifold.Plus<Dual>(origin, tangent, moved);
            Unpack(moved, first, step.Length, values, jacobian);
        }
        t_scratch = scratch;
    }

    [MethodImpl(Inline)]
    private static void Unpack(
        ReadOnlySpan<Dual> outputs,
        int first,
        int width,
        Span<double> values,
        Span<double> jacobian
    )
    {
        int end = Math.Min(width, first + Dual.Lanes);
        for (int row = 0; row < outputs.Length; row++)
        {
            values[row] = outputs[row].Value;
            for (int k = first; k < end; k++)
                jacobian[row * width + k] = outputs[row].Derivatives[k - first];
        }
    }

    // It is taken away meanwhile, since a residual may itself solve a problem.
    [MethodImpl(Inline)]
    private static Dual[] TakeScratch(int length)
    {
        Dual[]? kept = t_scratch;
        t_scratch = null;
        return kept is not null && kept.Length >= length ? kept : new Dual[length];
    }
}
