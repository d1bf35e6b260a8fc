using System.Runtime.CompilerServices;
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

    /// <summary>Whether its derivatives are differences, which have about half the digits.</summary>
    public virtual bool IsDifferenced => false;

    /// <summary>Whether it stands for a constraint, whose pull does not fade at the minimum.</summary>
    public virtual bool IsPenalty => false;

    /// <summary>Whether it can evaluate the terms of another kind of the same problem.</summary>
    public virtual bool IsLike(ResidualKind other) => Name == other.Name;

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

    /// <summary>The same where the numbers of each term begin a longer record, that of a wrapping kind.</summary>
    [MethodImpl(Hot)]
    public virtual void EvaluateRecords(
        Records records,
        ReadOnlySpan<double> parameters,
        Span<double> residuals,
        Span<double> jacobians
    )
    {
        for (int term = 0; term * Rows < residuals.Length; term++)
        {
            Evaluate(
                records[term][..DataLength],
                parameters.Slice(term * Width, Width),
                residuals.Slice(term * Rows, Rows),
                JacobianOf(term, jacobians)
            );
        }
    }

    /// <summary>Writes what another process needs, after the name, to rebuild a kind that is made of others.</summary>
    public virtual void WriteParts(BinaryWriter writer) { }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Name);
        WriteParts(writer);
    }

    /// <summary>One term's part of a run's Jacobians, or nothing if none are asked for.</summary>
    [MethodImpl(Inline)]
    protected Span<double> JacobianOf(int term, Span<double> jacobians) =>
        jacobians.IsEmpty ? [] : jacobians.Slice(term * Rows * Width, Rows * Width);
}
