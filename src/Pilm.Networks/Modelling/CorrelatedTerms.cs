using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pilm.Model;
using Pilm.Networks.Kinds;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Modelling;

/// <summary>Turns each correlated group into one whitened term.</summary>
/// <param name="variables">The network's.</param>
/// <param name="observations">With the weights to use.</param>
/// <param name="rejected">
/// These lose their correlations. Otherwise their neighbours would be weighted as if those errors were known.
/// </param>
/// <param name="equationOf">Of each kind.</param>
internal sealed class CorrelatedTerms(
    NetworkVariables variables,
    Observation[] observations,
    IReadOnlySet<int> rejected,
    Func<ObservationKind, Equation> equationOf
)
{
    private const int NoSlot = -1;

    private readonly int[] _slotOfVariable = Indices.Filled(variables.Sizes.Length, NoSlot);
    private readonly OrderedDictionary<string, Batch> _batches = [];
    private Batch? _lastBatch;

    // Of the group in hand. Its shape is each member's kind, followed by the slots of its variables.
    private readonly List<int> _members = [];
    private readonly List<int> _variables = [];
    private readonly List<int> _shape = [];
    private readonly List<double> _data = [];

    /// <summary>Groups of one shape, such as the three components of each of many vectors, share a batch.</summary>
    public IEnumerable<ObservedBatch> Batches()
    {
        foreach (CorrelatedGroup group in variables.Network.Groups)
            Add(group);
        return _batches.Values.Select(batch => batch.Finish());
    }

    [MethodImpl(Hot)]
    private void Add(CorrelatedGroup group)
    {
        for (int index = group.First; index < group.First + group.Count; index++)
        {
            if (observations[index].Use == Use.Observed)
                AddMember(index);
        }
        if (_members.Count == 0)
            return;

        if (_lastBatch?.Shape.AsSpan().SequenceEqual(CollectionsMarshal.AsSpan(_shape)) != true)
            _lastBatch = BatchOfShape();
        _lastBatch.Observations.AddRange(_members);
        _lastBatch.Variables.AddRange(_variables);
        _lastBatch.Data.AddRange(_data);
        _lastBatch.Data.AddRange(CholeskyFactor(group));

        foreach (int variable in _variables)
            _slotOfVariable[variable] = NoSlot;
        _members.Clear();
        _variables.Clear();
        _shape.Clear();
        _data.Clear();
    }

    [MethodImpl(Hot)]
    private void AddMember(int index)
    {
        ObservationKind kind = observations[index].Kind;
        Equation equation = equationOf(kind);
        Span<int> own = stackalloc int[equation.Residual.Arity];
        Span<double> numbers = stackalloc double[equation.Residual.DataLength];
        var term = new TermWriter(variables.TermContext, own, numbers);
        equation.Write(observations[index], ref term);

        _members.Add(index);
        _data.AddRange(numbers);
        _shape.Add(kind.Number);
        foreach (int variable in own)
        {
            if (_slotOfVariable[variable] == NoSlot)
            {
                _slotOfVariable[variable] = _variables.Count;
                _variables.Add(variable);
            }
            _shape.Add(_slotOfVariable[variable]);
        }
    }

    private Batch BatchOfShape()
    {
        string key = string.Join(' ', _shape);
        if (_batches.TryGetValue(key, out Batch? known))
            return known;

        List<(ResidualKind, int[])> members = [];
        for (int at = 0; at < _shape.Count; at++)
        {
            ResidualKind residual = equationOf(ObservationKind.All[_shape[at]]).Residual;
            members.Add((residual, [.. _shape.Slice(at + 1, residual.Arity)]));
            at += residual.Arity;
        }
        var kind = new CorrelatedKind(Indices.Gather(variables.Sizes, [.. _variables]), [.. members]);
        return _batches[key] = new Batch(kind, [.. _shape]);
    }

    private double[] CholeskyFactor(CorrelatedGroup group)
    {
        bool isWhole = _members.Count == group.Count && (rejected.Count == 0 || !_members.Exists(rejected.Contains));
        return Whitening.Of(isWhole ? group.Correlations : CorrelationsLeft(group), _members.Count)
            ?? throw new InvalidDataException("A covariance matrix is not positive definite.");
    }

    private double[] CorrelationsLeft(CorrelatedGroup group)
    {
        int size = _members.Count;
        bool[] isKept = [.. _members.Select(member => !rejected.Contains(member))];
        var correlations = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            int row = (_members[i] - group.First) * group.Count;
            for (int j = 0; j < size; j++)
            {
                if (i == j || (isKept[i] && isKept[j]))
                    correlations[i * size + j] = group.Correlations[row + _members[j] - group.First];
            }
        }
        return correlations;
    }

    private sealed record Batch(CorrelatedKind Kind, int[] Shape)
    {
        public List<int> Observations { get; } = [];
        public List<int> Variables { get; } = [];
        public List<double> Data { get; } = [];

        public ObservedBatch Finish() =>
            new(new TermBatch(Kind, [.. Variables], [.. Data]), [.. Observations], Kind: null);
    }
}
