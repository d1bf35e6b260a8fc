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

    // Groups of one sort nearly always have one shape, whose batch then needs no room to grow.
    private readonly Dictionary<(int Size, byte FirstKind), int> _groupsOfSort = [];

    // Of the group in hand. Its shape is each member's kind, followed by the slots of its variables.
    private readonly List<int> _members = [];
    private readonly List<int> _variables = [];
    private readonly List<int> _shape = [];
    private readonly List<double> _data = [];

    /// <summary>Groups of one shape, such as the three components of each of many vectors, share a batch.</summary>
    public IEnumerable<ObservedBatch> Batches()
    {
        foreach (CorrelatedGroup group in variables.Network.Groups)
        {
            if (observations[group.First].Use == Use.Observed)
                CollectionsMarshal.GetValueRefOrAddDefault(_groupsOfSort, SortOf(group), out _)++;
        }
        foreach (CorrelatedGroup group in variables.Network.Groups)
            Add(group);
        return _batches.Values.Select(batch => batch.Finish());
    }

    private (int, byte) SortOf(CorrelatedGroup group) => (group.Count, observations[group.First].Kind.Number);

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
            _lastBatch = BatchOfShape(group);
        _lastBatch.Observations.AddRange(CollectionsMarshal.AsSpan(_members));
        _lastBatch.Variables.AddRange(CollectionsMarshal.AsSpan(_variables));
        _lastBatch.Data.AddRange(CollectionsMarshal.AsSpan(_data));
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

    private Batch BatchOfShape(CorrelatedGroup group)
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
        int expected = _members.Count == group.Count && _groupsOfSort.Remove(SortOf(group), out int count) ? count : 1;
        return _batches[key] = new Batch(kind, [.. _shape], expected);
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

    private sealed record Batch(CorrelatedKind Kind, int[] Shape, int ExpectedTerms)
    {
        public Growable<int> Observations { get; } = new(ExpectedTerms * Kind.Rows);
        public Growable<int> Variables { get; } = new(ExpectedTerms * Kind.Arity);
        public Growable<double> Data { get; } = new(checked(ExpectedTerms * Kind.DataLength));

        public ObservedBatch Finish() =>
            new(new TermBatch(Kind, Variables.Finish(), Data.Finish()), Observations.Finish(), Kind: null);
    }
}
