using Pilm.Model;
using Pilm.Model.Derivatives;

namespace Pilm.Api;

/// <summary>What terms must have in common to share a batch.</summary>
/// <param name="Type">The program's residual type.</param>
/// <param name="Sizes">The sizes of their variables, as text, which compares by value.</param>
/// <param name="HasNoise">Whether each brings the factor of its covariance.</param>
/// <param name="Loss">Their loss, if any.</param>
/// <param name="Role">Whether they are residuals or constraints.</param>
internal sealed record BatchKey(Type Type, string Sizes, bool HasNoise, ScaledLoss? Loss, TermRole Role);

/// <summary>Collects the terms of one batch as a program adds them.</summary>
internal sealed class BatchBuilder(BatchKey key, ResidualKind raw)
{
    private readonly List<int> _variables = [];
    private readonly List<double> _data = [];
    private readonly List<int> _numbers = [];

    public void Add<T>(T residual, Variable[] variables, double[] noiseFactor, int number)
        where T : struct, IResidualShape
    {
        ((UserKind<T>)raw).Pack(residual, _data);
        _data.AddRange(noiseFactor);
        _variables.AddRange(variables.Select(v => v.Index));
        _numbers.Add(number);
    }

    public NamedBatch Build()
    {
        ResidualKind kind = key.HasNoise ? new NoisyKind(raw) : raw;
        var terms = new TermBatch(kind, [.. _variables], [.. _data]) { Loss = key.Loss };
        return new NamedBatch(terms, key.Role, key.Type.Name, [.. _numbers]);
    }
}
