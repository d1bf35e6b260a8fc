using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pilm.Model;
using Pilm.Model.Derivatives;
using Pilm.Networks.Geodesy;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>One weighted residual on the ellipsoid. Its fields, all doubles, are the term's numbers.</summary>
internal interface ISpatialResidual
{
    T Evaluate<T>(Chart chart, ReadOnlySpan<T> x)
        where T : struct, IReal<T>;
}

/// <summary>A residual kind on the ellipsoid. Its chart travels with its name.</summary>
internal abstract class SpatialKind(string name, int[] sizes, int dataLength, Chart chart)
    : ResidualKind(name, 1, sizes, dataLength)
{
    protected Chart Chart { get; } = chart;

    /// <summary>The sizes of the variables that <see cref="TermWriter.AddMarks"/> adds.</summary>
    public static int[] SizesOfMarks(int count) =>
        [.. Enumerable.Repeat<int[]>([2, 1], count).SelectMany(mark => mark)];

    public abstract SpatialKind On(Chart other);

    public override void WriteParts(BinaryWriter writer) => Chart.Write(writer);
}

internal sealed class SpatialKind<TResidual>(string name, int[] sizes, Chart chart)
    : SpatialKind(name, sizes, Unsafe.SizeOf<TResidual>() / sizeof(double), chart)
    where TResidual : unmanaged, ISpatialResidual
{
    public override SpatialKind On(Chart other) => new SpatialKind<TResidual>(Name, Sizes, other);

    [MethodImpl(Hot)]
    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        ReadOnlySpan<TResidual> terms = MemoryMarshal.Cast<double, TResidual>(data);
        using var forward = new ForwardMode(Width, Rows);
        for (int term = 0; term < terms.Length; term++)
        {
            ReadOnlySpan<double> x = parameters.Slice(term * Width, Width);
            var residual = new OnChart(terms[term], Chart);
            Span<double> value = residuals.Slice(term, 1);
            if (jacobians.IsEmpty)
                residual.Evaluate(Plain.Of(x), Plain.Of(value));
            else
                forward.Differentiate(residual, x, value, JacobianOf(term, jacobians));
        }
    }

    private readonly struct OnChart(TResidual residual, Chart chart) : IResidual
    {
        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => residuals[0] = residual.Evaluate(chart, x);
    }
}
