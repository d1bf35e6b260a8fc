using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model.Derivatives;

/// <summary>
/// A program's own residual type as a kind. A struct of plain values is its term's numbers, and can travel.
/// One that holds references stays in a list here, and its term's one number is its index in that.
/// </summary>
internal abstract class UserKind<T>(int[] sizes, int rows) : ResidualKind(Tag, rows, sizes, NumbersPerTerm)
    where T : struct, IResidualShape
{
    public static readonly string Tag = typeof(T).ToString();

    private readonly List<T> _held = [];

    public static bool IsPlain => !RuntimeHelpers.IsReferenceOrContainsReferences<T>();

    private static int NumbersPerTerm => IsPlain ? (Unsafe.SizeOf<T>() + sizeof(double) - 1) / sizeof(double) : 1;

    public static void Register(KindCatalog kinds, Func<int[], int, UserKind<T>> create) =>
        kinds.Add(Tag, (reader, _) => Read(reader, create));

    /// <summary>Appends one term's numbers.</summary>
    public void Pack(T residual, List<double> data)
    {
        if (!IsPlain)
        {
            data.Add(_held.Count);
            _held.Add(residual);
            return;
        }
        for (int i = 0; i < DataLength; i++)
            data.Add(0);
        Span<double> numbers = CollectionsMarshal.AsSpan(data)[^DataLength..];
        MemoryMarshal.Write(MemoryMarshal.AsBytes(numbers), residual);
    }

    public override void WriteParts(BinaryWriter writer)
    {
        if (!IsPlain)
        {
            throw new NotSupportedException(
                $"The residual {Tag} holds references, so it cannot be sent to a cluster. Give it plain values only."
            );
        }
        writer.Write(Rows);
        writer.Write(Unsafe.SizeOf<T>());
        writer.WriteArray<int>(Sizes);
    }

    public override void Evaluate(
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    ) => EvaluateRecords(new Records(data, DataLength), parameters, residuals, jacobians);

    // Outputs start as NaN, so one that the program forgets to write is caught like any other that is not finite.
    public override void EvaluateRecords(
        Records records,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        residuals.Fill(double.NaN);
        try
        {
            EvaluateEach(records, parameters, residuals, jacobians);
        }
        catch (IndexOutOfRangeException error)
        {
            throw new InvalidOperationException(
                $"{typeof(T).Name} used an index out of range. It is given {Width} values and {Rows} rows. More rows "
                    + $"need a static {nameof(IResidualShape.Count)}, or {nameof(IRuntimeCount)}.",
                error
            );
        }
    }

    protected abstract void EvaluateEach(
        Records records,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    );

    [MethodImpl(Inline)]
    protected T Unpack(ReadOnlySpan<double> numbers) =>
        IsPlain ? Unsafe.As<double, T>(ref Unsafe.AsRef(in numbers[0])) : _held[(int)numbers[0]];

    private static UserKind<T> Read(BinaryReader reader, Func<int[], int, UserKind<T>> create)
    {
        int rows = reader.ReadInt32();
        int bytes = reader.ReadInt32();
        bool hasRows = default(T) is IRuntimeCount ? rows > 0 : rows == T.Count;
        if (!IsPlain || !hasRows || bytes != Unsafe.SizeOf<T>())
        {
            throw new InvalidDataException(
                $"The residual kind '{Tag}' has other fields on this node than where the problem was built."
            );
        }
        return create(reader.ReadArray<int>(), rows);
    }
}
