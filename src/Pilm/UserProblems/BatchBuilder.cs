using Pilm.Model;
using Pilm.Model.Derivatives;

namespace Pilm.UserProblems;

/// <summary>What terms must have in common to share a batch.</summary>
/// <param name="Type">The program's residual type.</param>
/// <param name="Rows">Of each.</param>
/// <param name="Sizes">The sizes of their variables.</param>
/// <param name="Noise">How each holds its noise, if it has any.</param>
/// <param name="Loss">Their loss, if any.</param>
/// <param name="Role">Whether they are residuals or constraints.</param>
internal readonly record struct BatchKey(
    Type Type,
    int Rows,
    SizeList Sizes,
    NoiseForm? Noise,
    ScaledLoss? Loss,
    TermRole Role
);

/// <summary>Compares by value.</summary>
internal readonly record struct SizeList(int[] Items)
{
    public bool Equals(SizeList other) => Items.AsSpan().SequenceEqual(other.Items);

    public override int GetHashCode() => HashCode.Combine(Items.Length, Items[0], Items[^1]);
}

/// <summary>Collects the terms of one batch as a program adds them.</summary>
internal sealed class BatchBuilder(BatchKey key, ResidualKind raw, bool isPlain)
{
    private readonly List<int> _variables = [];
    private readonly List<double> _data = [];
    private readonly List<int> _numbers = [];

    public BatchKey Key => key;

    public void Add<T>(T residual, ReadOnlySpan<Variable> variables, ReadOnlySpan<double> noise, int number)
        where T : struct, IResidualShape
    {
        ((UserKind<T>)raw).Pack(residual, _data);
        _data.AddRange(noise);
        foreach (Variable variable in variables)
            _variables.Add(variable.Index);
        _numbers.Add(number);
    }

    public NamedBatch Build()
    {
        ResidualKind kind = key.Noise is NoiseForm form ? new NoisyKind(raw, form) : raw;
        var terms = new TermBatch(kind, [.. _variables], [.. _data]) { Loss = key.Loss };
        return new NamedBatch(terms, key.Role, key.Type.Name, [.. _numbers]) { IsPlain = isPlain };
    }
}
