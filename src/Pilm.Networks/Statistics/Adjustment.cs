using Pilm.Api;
using Pilm.Continuation;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Modelling;

namespace Pilm.Networks.Statistics;

/// <summary>
/// A run's result in the network's own terms. It follows from the network, the settings and the last state alone,
/// so it is the same after a resume and from a cluster.
/// </summary>
internal sealed class Adjustment
{
    private readonly NetworkTerms _terms;
    private readonly Objective _objective;
    private Lazy<HashSet<int>>? _rivals;

    public Adjustment(NetworkVariables variables, RunSettings settings, SolverState state, bool withPrecision)
    {
        if (state.X.Length != variables.Start.Length)
            throw new InvalidDataException("The result does not belong to this input.");
        Variables = variables;
        Settings = settings;
        State = state;
        X = state.X;
        _terms = new NetworkTerms(variables);
        _objective = new Objective(settings, state.Stage.JobState);
        Reweighting = Reweighting.From(state.Stage.JobState);
        Observations = Reweighting.Apply(Network.Observations);

        // The solver's own sums are the answer unless it was solving something other than the plain observations.
        int constraintCount = state.Stage.Constraints?.Multipliers.Length ?? 0;
        bool hasIterated = state.Method is not null;
        bool isPlain =
            hasIterated && _objective.IsPlain && Defect == 0 && constraintCount == 0 && Reweighting.Rejected.Count == 0;
        ObservedBatch[] constraints = [];
        if (withPrecision || !isPlain)
        {
            Batches = _terms.Whitened(Observations);
            constraints = _terms.Separately(Observations, Use.Constraint);
            Evaluate(constraints);
        }
        if (isPlain)
        {
            Fit = state.Fit;
            Squares = 2 * state.Fit.Cost;
        }

        DegreesOfFreedom = (int)Fit.Count + constraintCount - variables.UnknownCount + Defect;
        if ((withPrecision || Defect > 0) && double.IsFinite(Fit.Cost))
            Analyse(constraints, withPrecision);
    }

    public NetworkVariables Variables { get; }

    public Network Network => Variables.Network;

    public RunSettings Settings { get; }

    public SolverState State { get; }

    /// <summary>The adjusted values, in the datum of a free network.</summary>
    public double[] X { get; private set; }

    public Reweighting Reweighting { get; }

    /// <summary>With the standard deviations that the last stage used.</summary>
    public Observation[] Observations { get; }

    public ObservedBatch[] Batches { get; private set; } = [];

    /// <summary>
    /// Adjusted less observed, in metres or radians; NaN for an observation that was dropped. May be empty unless
    /// precision was asked for.
    /// </summary>
    public double[] Residuals { get; private set; } = [];

    /// <summary>Of the observations that were neither dropped nor rejected, at their full weight.</summary>
    public Fit Fit { get; private set; }

    /// <summary>The weighted sum of squared residuals, with the weights that the loss leaves.</summary>
    public double Squares { get; private set; }

    public int Defect => Network.MinimalConstraints.Length;

    public int DegreesOfFreedom { get; }

    /// <summary>The a posteriori over the a priori standard deviation. Null without redundancy.</summary>
    public double? SigmaRatio =>
        DegreesOfFreedom > 0 && double.IsFinite(Squares) ? Math.Sqrt(Squares / DegreesOfFreedom) : null;

    public GlobalTest? GlobalTest =>
        SigmaRatio is null ? null : GlobalTest.Of(Squares, DegreesOfFreedom, Network.Rules.Confidence);

    /// <summary>Of the normal matrix at the result, if that was factorised.</summary>
    public Conditioning? Conditioning { get; private set; }

    /// <summary>Null unless it was asked for and could be computed.</summary>
    public Precision? Precision { get; private set; }

    /// <inheritdoc cref="Precision"/>
    public ObservationTests? Tests { get; private set; }

    /// <summary>For a run that did not converge: the points that one more step would move furthest.</summary>
    public MovingPoint[] StillMoving { get; private set; } = [];

    // Null without a loss.
    private double[]? LossWeights { get; set; }

    /// <summary>Those of the input, of the run and of the result.</summary>
    public List<string> Warnings(OptionWording wording) =>
        [.. Network.Warnings, .. State.Warnings, .. Remarks.On(this, wording)];

    public Point PointAt(int index) => Variables.Adjusted(index, X);

    /// <summary>An observation's standard deviation after variance components, even if it was rejected.</summary>
    public double SigmaOf(int index) =>
        Network.Observations[index].Sigma * Reweighting.FactorOf(Network.Observations[index]);

    /// <summary>The share of its weight that the loss leaves an observation.</summary>
    public double LossWeightOf(int index) => LossWeights?[index] ?? 1;

    public bool IsRejected(int index) => Reweighting.Rejected.Contains(index);

    public bool IsUnmetConstraint(int index) =>
        Observations[index].Use == Use.Constraint && !(Math.Abs(Residuals[index]) <= Observations[index].Sigma);

    /// <summary>The indices of the observations that meet a condition.</summary>
    public IEnumerable<int> IndicesWhere(Func<int, bool> condition) =>
        Enumerable.Range(0, Observations.Length).Where(condition);

    public ObservationStatus StatusOf(int index)
    {
        if (Observations[index].Use == Use.Dropped)
            return ObservationStatus.Dropped;
        if (Observations[index].Use == Use.Constraint)
            return IsUnmetConstraint(index) ? ObservationStatus.Unmet : ObservationStatus.Constraint;
        if (IsRejected(index))
            return ObservationStatus.Rejected;
        if (Tests is null)
            return ObservationStatus.Untested;
        if (Tests.Fails(index) || IsRival(index) || Tests.FailsJointly(index))
            return ObservationStatus.Suspect;
        return double.IsNaN(Tests.Standardised[index]) ? ObservationStatus.Unchecked : ObservationStatus.Ok;
    }

    /// <summary>The next weights to solve with, or null if these stand.</summary>
    public Reweighting? NextReweighting()
    {
        if (_objective.IsStartOfSnooping)
            return Snooping.RejectGross(this);
        if (Tests is null)
            return null;

        // Variances come first, since the tests depend on them.
        if (Settings.VarianceComponents && VarianceComponents.Estimate(this, Tests) is { } rescaled)
            return rescaled;
        return Settings.Snoop ? Snooping.NextRound(this, Tests) : null;
    }

    private bool IsRival(int index) => _rivals is not null && _rivals.Value.Contains(index);

    private double[] WeightedResiduals(ObservedBatch batch) => TermReader.ResidualsOf(batch.Terms, Variables.Offset, X);

    private void Evaluate(ObservedBatch[] constraints)
    {
        Residuals = new double[Observations.Length];
        Array.Fill(Residuals, double.NaN);
        var tally = new ResidualTally(Observations.Length, Reweighting.Rejected);
        foreach (ObservedBatch batch in Batches)
        {
            double[] whitened = WeightedResiduals(batch);
            Record(batch, whitened);
            tally.Add(batch, whitened, _objective.LossOf(batch.Terms));
        }
        Fit = tally.Fit;
        Squares = tally.Squares;
        LossWeights = tally.LossWeights;

        // Whitening mixes the members of a correlated group, so their own residuals are taken again.
        ObservedBatch[] unmixed = Network.Groups.Length == 0 ? [] : _terms.Separately(Observations, Use.Observed);
        foreach (ObservedBatch batch in constraints.Concat(unmixed))
            Record(batch, WeightedResiduals(batch));
    }

    private void Record(ObservedBatch batch, double[] weighted)
    {
        for (int row = 0; row < weighted.Length; row++)
        {
            int index = batch.Observations[row];
            Residuals[index] = weighted[row] * Observations[index].Sigma;
        }
    }

    private void Analyse(ObservedBatch[] constraints, bool withPrecision)
    {
        Observation[] linearised = Observations;
        if (Network.Rules.LinearisesMarkToMark && Network.Lifts.Length > 0)
        {
            linearised = ReducedToMarks();
            Batches = _terms.Whitened(linearised);
        }
        ObservedBatch[] weighted = LossWeights is null
            ? Batches
            : _terms.Whitened([.. linearised.Select(WithLossWeight)]);
        TermBatch[] held =
        [
            .. StiffConstraints.Of(constraints, weighted, Variables.Offset, X),
            .. _terms.MinimalConstraints(),
        ];
        SparseModel model = ModelOf(weighted, held);

        var datum = new FreeDatum(Variables, model);
        double[]? inDatum = datum.Impose(X);
        Conditioning = datum.Conditioning;
        if (inDatum is null)
            return;
        X = inDatum;
        if (State.Status != Status.Converged)
            StillMoving = MovingPoint.Furthest(Variables, datum.Project(model.Substitute(model.Gradient)));
        if (!withPrecision)
            return;

        var inverse = new SelectedInverse(model);
        Precision = new Precision(this, inverse, datum);
        var tests = new ObservationTests(this, inverse);
        Tests = tests;
        if (LossWeights is not null || Reweighting.Rejected.Count > 0)
            _rivals = new Lazy<HashSet<int>>(() => FindRivals(held, tests.Critical));
    }

    private SparseModel ModelOf(ObservedBatch[] observed, TermBatch[] held) =>
        new(Variables.ProblemOf([.. observed.Select(batch => batch.Terms), .. held], []), 1);

    private Observation WithLossWeight(Observation observation, int index) =>
        observation.Use == Use.Observed
            ? observation with
            {
                Sigma = observation.Sigma / Math.Sqrt(LossWeightOf(index)),
            }
            : observation;

    private HashSet<int> FindRivals(TermBatch[] held, double critical)
    {
        Reweighting noneRejected = Reweighting with { Rejected = [] };
        ObservedBatch[] atFullWeight = _terms.Whitened(noneRejected.Apply(Network.Observations));
        return Rivals.Find(this, atFullWeight, ModelOf(atFullWeight, held), critical);
    }

    // Sloping sights without their lifts, and with values changed so that they keep their residuals.
    private Observation[] ReducedToMarks()
    {
        Observation[] reduced = [.. Observations];
        foreach (ref Observation observation in reduced.AsSpan())
        {
            if (observation.Kind.HasLift(Network.Layout))
                observation.LiftIndex = Observation.None;
        }
        foreach (ObservedBatch batch in _terms.Separately(reduced, Use.Observed))
        {
            foreach (var (index, weighted) in batch.Observations.Zip(WeightedResiduals(batch)))
                reduced[index].Value += weighted * reduced[index].Sigma - Residuals[index];
        }
        return reduced;
    }
}
