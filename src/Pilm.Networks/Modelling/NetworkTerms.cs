using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Kinds;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Modelling;

/// <summary>A batch, and the observation behind each of its residuals.</summary>
/// <param name="Terms">The batch.</param>
/// <param name="Observations">An index for each residual.</param>
/// <param name="Kind">The kind of them all, or null where each term is a correlated group.</param>
internal sealed record ObservedBatch(TermBatch Terms, int[] Observations, ObservationKind? Kind);

/// <summary>Turns observations into terms, by the equations of the network's earth model.</summary>
internal sealed class NetworkTerms(NetworkVariables variables, IEarthModel earth)
{
    private readonly Network _network = variables.Network;
    private readonly Equation?[] _equations = new Equation?[ObservationKind.All.Length];

    public NetworkTerms(NetworkVariables variables)
        : this(variables, variables.Network.Earth) { }

    public int Threads { get; init; } = 1;

    /// <summary>One term to an observation, whatever their correlations.</summary>
    public ObservedBatch[] Separately(Observation[] observations, Use use) => Separately(observations, use, []);

    /// <summary>The observations in use, each correlated group as one term.</summary>
    public ObservedBatch[] Whitened(Observation[] observations, IReadOnlySet<int>? rejected = null)
    {
        if (_network.Groups.Length == 0)
            return Separately(observations, Use.Observed);

        return
        [
            .. Separately(observations, Use.Observed, _network.MarkCorrelated()),
            .. new CorrelatedTerms(variables, observations, rejected ?? new HashSet<int>(), EquationOf).Batches(),
        ];
    }

    /// <summary>The terms that hold a free network, points on some of their axes, and a map's distortion.</summary>
    public IEnumerable<TermBatch> Holds()
    {
        // A minimal constraint holds a variable, whatever that means in the earth model.
        Observation[] constraints = Array.ConvertAll(_network.MinimalConstraints, constraint =>
        {
            Axis axis = constraint.Kind.ObservedAxis(_network.Layout)!.Value;
            double start = variables.Start[variables.IndexOf(constraint.From, axis)];
            return constraint with { Value = variables.TermContext.Origin[axis] + start };
        });
        ObservedBatch[] minimal = new NetworkTerms(variables, FlatEarth.Instance).Separately(constraints, Use.Observed);
        return
        [
            .. minimal.Select(batch => batch.Terms),
            .. HeldTerms.Of(variables),
            .. variables.Distortion?.Prior(Threads) ?? [],
        ];
    }

    private Equation EquationOf(ObservationKind kind) => _equations[kind.Number] ??= ChooseEquation(kind);

    private Equation ChooseEquation(ObservationKind kind)
    {
        if (kind is MapKind tie && variables.Distortion is not null)
            return new Equation(tie.Difference, WriteTie);
        Equation equation = earth.EquationOf(kind, _network.Layout);
        return _network.IsCalibrated ? new CalibratedEquations(variables, earth).Of(kind, equation) : equation;
    }

    // No instrument has measured a constraint. That on a range has always been one on its reading.
    private Equation EquationOf(ObservationKind kind, Use use) =>
        use == Use.Constraint && kind != ObservationKind.Range
            ? earth.EquationOf(kind, _network.Layout)
            : EquationOf(kind);

    private void WriteTie(in Observation tie, ref TermWriter term)
    {
        term.AddVariable(variables.Distortion!.VariableOf(tie.From));
        term.AddPlanes(tie);
        term.SetReading(0, 1 / tie.Sigma);
    }

    // Each range of observations counts its kinds first, and so knows where its terms go.
    private ObservedBatch[] Separately(Observation[] observations, Use use, bool[] isExcepted)
    {
        var taken = new Selection(observations, use, isExcepted);
        int[][] next = Ranges.Map(observations.Length, Threads, taken.CountKinds);
        var builders = new BatchBuilder?[ObservationKind.All.Length];
        foreach (ObservationKind kind in ObservationKind.All)
        {
            int count = 0;
            foreach (int[] ofRange in next)
                (ofRange[kind.Number], count) = (count, count + ofRange[kind.Number]);
            if (count > 0)
                builders[kind.Number] = new BatchBuilder(kind, EquationOf(kind, use), count);
        }

        Ranges.For(observations.Length, Threads, (first, end) =>
            taken.Write(first, end, builders, [.. next[first / Ranges.Length]], variables.TermContext)
        );
        return [.. builders.OfType<BatchBuilder>().Select(builder => builder.Finish())];
    }

    private sealed class Selection(Observation[] observations, Use use, bool[] isExcepted)
    {
        [MethodImpl(Hot)]
        public int[] CountKinds(int first, int end)
        {
            var counts = new int[ObservationKind.All.Length];
            for (int i = first; i < end; i++)
            {
                if (IsTaken(i))
                    counts[observations[i].Kind.Number]++;
            }
            return counts;
        }

        [MethodImpl(Hot)]
        public void Write(int first, int end, BatchBuilder?[] builders, int[] next, TermContext context)
        {
            for (int i = first; i < end; i++)
            {
                int kind = observations[i].Kind.Number;
                if (IsTaken(i))
                    builders[kind]!.Write(next[kind]++, observations[i], i, context);
            }
        }

        [MethodImpl(Inline)]
        private bool IsTaken(int i) => observations[i].Use == use && (i >= isExcepted.Length || !isExcepted[i]);
    }

    private sealed class BatchBuilder(ObservationKind kind, Equation equation, int count)
    {
        private readonly int _arity = equation.Residual.Arity;
        private readonly int _dataLength = equation.Residual.DataLength;
        private readonly int[] _variables = new int[count * equation.Residual.Arity];
        private readonly double[] _data = new double[count * equation.Residual.DataLength];
        private readonly int[] _observations = GC.AllocateUninitializedArray<int>(count);

        [MethodImpl(Inline)]
        public void Write(int at, in Observation observation, int index, TermContext context)
        {
            Span<int> variables = _variables.AsSpan(at * _arity, _arity);
            Span<double> data = _data.AsSpan(at * _dataLength, _dataLength);
            var term = new TermWriter(context, variables, data);
            equation.Write(observation, ref term);
            _observations[at] = index;
        }

        public ObservedBatch Finish() => new(new TermBatch(equation.Residual, _variables, _data), _observations, kind);
    }
}
