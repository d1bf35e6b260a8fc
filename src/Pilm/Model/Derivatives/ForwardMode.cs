using System.Runtime.CompilerServices;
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
        bool isFinite = true;
        for (int k = Dual.Lanes; k < inputs.Length; k++)
            inputs[k] = x[k];
        for (int first = 0; first < inputs.Length; first += Dual.Lanes)
        {
            Seed(x, first, inputs);
            foreach (ref Dual output in outputs)
                output = double.NaN;

            function.Evaluate<Dual>(inputs, outputs);

            int count = Math.Min(inputs.Length - first, Dual.Lanes);
            for (int row = 0; row < outputs.Length; row++)
            {
                ref readonly Dual output = ref outputs[row];
                values[row] = output.Value;
                output.WriteDerivatives(jacobian.Slice(row * inputs.Length + first, count));
                isFinite &= output.HasFiniteDerivatives;
            }
        }
        return isFinite;
    }

    public void Dispose() => t_scratch = _scratch;

    // Gives the lanes to the inputs from the first on, and makes constants of those that had them.
    [MethodImpl(Inline)]
    private static void Seed(ReadOnlySpan<double> x, int first, Span<Dual> inputs)
    {
        if (first > 0)
        {
            for (int k = first - Dual.Lanes; k < first; k++)
                inputs[k] = x[k];
        }
        inputs[first] = Dual.Seed(x[first], lane: 0);
        if (first + 1 < inputs.Length)
            inputs[first + 1] = Dual.Seed(x[first + 1], lane: 1);
        if (first + 2 < inputs.Length)
            inputs[first + 2] = Dual.Seed(x[first + 2], lane: 2);
        if (first + 3 < inputs.Length)
            inputs[first + 3] = Dual.Seed(x[first + 3], lane: 3);
    }
}
