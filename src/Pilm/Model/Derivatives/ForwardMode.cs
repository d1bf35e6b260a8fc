using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model.Derivatives;

/// <summary>Differentiates functions of one shape with dual numbers.</summary>
internal readonly ref struct ForwardMode
{
    [ThreadStatic]
    private static Dual[]? t_scratch;

    private readonly Dual[] _scratch;
    private readonly Span<Dual> _inputs;
    private readonly Span<Dual> _outputs;

    // The thread's scratch is taken away meanwhile, since a residual may itself solve a problem.
    [MethodImpl(Inline)]
    public ForwardMode(int inputs, int outputs)
    {
        _scratch = t_scratch is { } kept && kept.Length >= inputs + outputs ? kept : new Dual[inputs + outputs];
        t_scratch = null;
        _inputs = _scratch.AsSpan(0, inputs);
        _outputs = _scratch.AsSpan(inputs, outputs);
    }

    /// <summary>Writes the values and their Jacobian by rows. Returns whether that is finite.</summary>
    [MethodImpl(Inline)]
    public bool Differentiate<T>(T function, ReadOnlySpan<double> x, Span<double> values, Span<double> jacobian)
        where T : struct, IResidual
    {
        Span<Dual> inputs = _inputs;
        Span<Dual> outputs = _outputs;
        Vector256<double> poison = Vector256<double>.Zero;
        for (int k = Dual.Lanes; k < inputs.Length; k++)
            inputs[k] = x[k];
        for (int first = 0; first < inputs.Length; first += Dual.Lanes)
        {
            int count = Math.Min(inputs.Length - first, Dual.Lanes);
            for (int k = Math.Max(0, first - Dual.Lanes); k < first; k++)
                inputs[k] = x[k];
            for (int lane = 0; lane < count; lane++)
                inputs[first + lane] = Dual.Seed(x[first + lane], lane);
            foreach (ref Dual output in outputs)
                output = double.NaN;

            function.Evaluate<Dual>(inputs, outputs);

            for (int row = 0; row < outputs.Length; row++)
            {
                values[row] = outputs[row].Value;
                outputs[row].WriteDerivatives(jacobian.Slice(row * inputs.Length + first, count));

                // It stays zero unless a derivative is not finite.
                poison += outputs[row].Derivatives * 0;
            }
        }
        return poison == Vector256<double>.Zero;
    }

    public void Dispose() => t_scratch = _scratch;
}
