using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Derivatives;

/// <summary>
/// A program's own residual type as a kind. A struct of plain values is its term's numbers, and can travel.
/// One that holds references stays in a list here, and its term's one number is its place in that.
/// </summary>
internal abstract class UserKind<T>(int[] sizes)
    : ResidualKind(Tag, T.Count, sizes, IsPlain ? (Unsafe.SizeOf<T>() + 7) / 8 : 1)
    where T : struct, IResidualShape
{
    public static readonly string Tag = typeof(T).ToString();

    private readonly List<T> _held = [];

    private static bool IsPlain => !RuntimeHelpers.IsReferenceOrContainsReferences<T>();

    public static Catalog Register(Catalog catalog, Func<int[], UserKind<T>> create) =>
        catalog.Add(Tag, (reader, _) =>
            (reader.ReadInt32(), reader.ReadInt32()) == (T.Count, Unsafe.SizeOf<T>()) && IsPlain
                ? create(reader.ReadArray<int>())
                : throw new InvalidDataException(
                    $"The residual kind '{Tag}' has other fields on this node than where the problem was built."
                )
        );

    public void Pack(T residual, List<double> data)
    {
        data.AddRange(Enumerable.Repeat(IsPlain ? 0.0 : _held.Count, DataLength));
        if (IsPlain)
            MemoryMarshal.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(data)[^DataLength..]), residual);
        else
            _held.Add(residual);
    }

    public override void WriteParts(BinaryWriter writer)
    {
        if (!IsPlain)
            throw new NotSupportedException(
                $"The residual {Tag} holds references, so it cannot be sent to a cluster. Give it plain values only."
            );
        writer.Write(T.Count);
        writer.Write(Unsafe.SizeOf<T>());
        writer.WriteArray<int>(Sizes);
    }

    // Outputs start as NaN, so one that the program forgets to write is caught like any other that is not finite.
    [MethodImpl(Hot)]
    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        residuals.Fill(double.NaN);
        jacobians.Fill(double.NaN);
        for (int term = 0, size = jacobians.IsEmpty ? 0 : Rows * Width; term * Rows < residuals.Length; term++)
        {
            T residual = IsPlain
                ? Unsafe.As<double, T>(ref Unsafe.AsRef(in data[term * DataLength]))
                : _held[(int)data[term]];
            Evaluate(
                residual,
                parameters.Slice(term * Width, Width),
                residuals.Slice(term * Rows, Rows),
                jacobians.Slice(term * size, size)
            );
        }
    }

    protected abstract void Evaluate(T residual, ReadOnlySpan<double> x, Span<double> values, Span<double> jacobian);
}

internal sealed class AutomaticKind<T>(int[] sizes) : UserKind<T>(sizes)
    where T : struct, IResidual
{
    [ThreadStatic]
    private static Dual[]? t_duals;

    [MethodImpl(Hot)]
    protected override void Evaluate(T residual, ReadOnlySpan<double> x, Span<double> values, Span<double> jacobian)
    {
        if (jacobian.IsEmpty)
        {
            residual.Evaluate(MemoryMarshal.Cast<double, Plain>(x), MemoryMarshal.Cast<double, Plain>(values));
            return;
        }

        int width = x.Length;
        if (t_duals is not { } duals || duals.Length < width + values.Length)
            duals = t_duals = new Dual[width + values.Length];
        Span<Dual> inputs = duals.AsSpan(0, width),
            outputs = duals.AsSpan(width, values.Length);
        for (int first = 0; first < width; first += Dual.Lanes)
        {
            for (int k = 0; k < width; k++)
                inputs[k] = new Dual(
                    x[k],
                    Vector512.Equals(Vector512<double>.Indices, Vector512.Create((double)(k - first)))
                        & Vector512<double>.One
                );
            foreach (ref Dual output in outputs)
                output = double.NaN;
            residual.Evaluate<Dual>(inputs, outputs);
            for (int row = 0; row < outputs.Length; row++)
            {
                values[row] = outputs[row].Value;
                for (int k = first; k < Math.Min(width, first + Dual.Lanes); k++)
                    jacobian[row * width + k] = outputs[row].Slopes[k - first];
            }
        }
    }
}

internal sealed class AnalyticKind<T>(int[] sizes) : UserKind<T>(sizes)
    where T : struct, IAnalyticResidual
{
    [MethodImpl(Hot)]
    protected override void Evaluate(T residual, ReadOnlySpan<double> x, Span<double> values, Span<double> jacobian)
    {
        int size = values.Length * x.Length;
        residual.Evaluate(
            x,
            values,
            !jacobian.IsEmpty ? jacobian
                : size <= 1024 ? stackalloc double[size]
                : new double[size]
        );
    }
}

internal sealed class NumericKind<T>(int[] sizes) : UserKind<T>(sizes)
    where T : struct, INumericResidual
{
    protected override void Evaluate(T residual, ReadOnlySpan<double> x, Span<double> values, Span<double> jacobian)
    {
        residual.Evaluate(x, values);
        if (!jacobian.IsEmpty)
            CentralDifferences.Of(residual, x, values.Length, jacobian);
    }
}
