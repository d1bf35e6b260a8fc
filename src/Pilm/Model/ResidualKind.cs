using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>One formula for weighted residuals. Each term of the kind brings its own numbers and variables.</summary>
/// <param name="name">Identifies the kind between processes.</param>
/// <param name="rows">Residuals to a term.</param>
/// <param name="sizes">The size of each variable that a term takes.</param>
/// <param name="dataLength">Numbers to a term.</param>
internal abstract class ResidualKind(string name, int rows, int[] sizes, int dataLength)
{
    public string Name { get; } = name;

    public int Rows { get; } = rows;

    public int[] Sizes { get; } = sizes;

    public int DataLength { get; } = dataLength;

    public int Arity => Sizes.Length;

    /// <summary>The columns of a term's Jacobian.</summary>
    public int Width { get; } = sizes.Sum();

    /// <summary>
    /// Evaluates a run of terms, laid end to end in every span. Each Jacobian is written by rows, and an
    /// empty <paramref name="jacobians"/> asks for none.
    /// </summary>
    public abstract void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    );

    /// <summary>Writes what another process needs, after the name, to rebuild a kind that is made of others.</summary>
    public virtual void WriteParts(BinaryWriter writer) { }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Name);
        WriteParts(writer);
    }
}

/// <summary>A single weighted residual with a hand-written gradient. Its fields, all doubles, are the term's numbers.</summary>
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
        int width = Width,
            stride = jacobians.IsEmpty ? 0 : width;
        Span<double> gradients = jacobians.IsEmpty ? stackalloc double[width] : jacobians;
        for (int i = 0; i < terms.Length; i++)
            residuals[i] = terms[i].Evaluate(parameters.Slice(i * width, width), gradients.Slice(i * stride, width));
    }
}
