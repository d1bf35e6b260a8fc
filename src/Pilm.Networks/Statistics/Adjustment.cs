using Pilm.Linear;
using Pilm.Methods;
using Pilm.Model;
using Pilm.Networks.Modelling;
using Pilm.Stages;

namespace Pilm.Networks.Statistics;

/// <summary>
/// A run's result in the network's own terms. It follows from the job, the settings and the last state alone,
/// so it is the same after a resume and from a cluster.
/// </summary>
internal sealed class Adjustment
{
    // Keeps a point determined when a loss has cut off all of its observations.
    private const double LeastWeight = 1e-10;

    private readonly NetworkTerms _terms;
    private readonly List<string> _warnings;
    private Lazy<HashSet<int>>? _rivals;

    public Adjustment(NetworkJob job, RunSettings settings, SolverState state, bool withPrecision)
    {
        (Network, Variables, Settings, State, X) = (job.Network, job.Variables, settings, state, state.X);
        if (X.Length != Variables.Start.Length)
            throw new InvalidDataException("The result does not belong to this input.");
        _terms = new NetworkTerms(Network, Variables);
        _warnings = [.. Network.Warnings, .. state.Warnings];
        Reweighting = Reweighting.From(state.Stage.JobState);
        Observations = Reweighting.Apply(Network.Observations);
        int constraintCount = state.Stage.Constraints?.Multipliers.Length ?? 0;

        // The solver's own sums are the answer unless it was solving something other than the plain observations.
        bool isPlain =
            Defect == 0
            && constraintCount == 0
            && NetworkJob.LossOf(settings, state.Stage.JobState) is null
            && Reweighting.Rejected.Count == 0
            && state.Memory.Length > 0
            && !NetworkJob.SquaresRanges(settings);
        ObservedBatch[] constraints = withPrecision || !isPlain ? Evaluate() : [];
        if (isPlain)
            (Fit, Squares) = (state.Fit, 2 * state.Fit.Cost);

        int unknowns = Enumerable
            .Range(0, Variables.Sizes.Length)
            .Sum(v => Variables.IsFixed(v) ? 0 : Variables.Sizes[v]);
        DegreesOfFreedom = (int)Fit.Count + constraintCount - unknowns + Defect;
        if ((withPrecision || Defect > 0) && double.IsFinite(Fit.Cost))
            Analyse(constraints, withPrecision);
        _warnings.AddRange(Remarks.On(this));
    }

    public Network Network { get; }

    public NetworkVariables Variables { get; }

    public RunSettings Settings { get; }

    public SolverState State { get; }

    /// <summary>The adjusted values, in the datum of a free network.</summary>
    public double[] X { get; private set; }

    public Reweighting Reweighting { get; }

    /// <summary>With the standard deviations that the last stage used.</summary>
    public Observation[] Observations { get; }

    public ObservedBatch[] Batches { get; private set; } = [];

    /// <summary>Adjusted less observed, in metres or radians; NaN for an observation that was dropped. May be empty unless precision was asked for.</summary>
    public double[] Residuals { get; private set; } = [];

    /// <summary>The share of its weight that the loss leaves each observation. Null without a loss.</summary>
    public double[]? Weights { get; private set; }

    /// <summary>Of the observations that were neither dropped nor rejected, at their full weight.</summary>
    public Fit Fit { get; private set; }

    /// <summary>The weighted sum of squared residuals, with the weights that the loss leaves.</summary>
    public double Squares { get; private set; }

    public int Defect => Network.Pins.Length;

    public int DegreesOfFreedom { get; }

    /// <summary>The a posteriori over the a priori standard deviation. Null without redundancy.</summary>
    public double? SigmaRatio =>
        DegreesOfFreedom > 0 && double.IsFinite(Squares) ? Math.Sqrt(Squares / DegreesOfFreedom) : null;

    public GlobalTest? GlobalTest =>
        SigmaRatio is null
            ? null
            : Statistics.GlobalTest.Of(Squares, DegreesOfFreedom, Network.Gama?.Confidence ?? 0.95);

    /// <summary>Null unless it was asked for and could be computed.</summary>
    public Precision? Precision { get; private set; }

    /// <inheritdoc cref="Precision"/>
    public ObservationTests? Tests { get; private set; }

    /// <summary>For a run that did not converge: the points that one more step would move furthest.</summary>
    public (int Point, double Metres)[] StillMoving { get; private set; } = [];

    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>Solves on the calling thread, without actors, and with precision.</summary>
    public static Adjustment Solve(NetworkJob job, RunSettings settings) =>
        new(job, settings, Minimiser.Solve(job, settings), withPrecision: true);

    public Point PointAt(int index) => Variables.Adjusted(index, X);

    /// <summary>An observation's standard deviation after variance components, whether or not it was rejected.</summary>
    public double SigmaOf(int index) =>
        Network.Observations[index].Sigma * Reweighting.FactorOf(Network.Observations[index]);

    /// <summary>ok, suspect, unchecked, rejected, dropped, constraint or unmet; empty where no tests were made.</summary>
    public string StatusOf(int index) =>
        Observations[index].Use switch
        {
            Use.Dropped => "dropped",
            Use.Constraint => Math.Abs(Residuals[index]) <= Observations[index].Sigma ? "constraint" : "unmet",
            _ when Reweighting.Rejected.Contains(index) => "rejected",
            _ when Tests is null => "",
            _ when Tests.Fails(index)
                    || _rivals?.Value.Contains(index) == true
                    || Tests.Joint.GetValueOrDefault(index) is { Passed: false } => "suspect",
            _ => double.IsNaN(Tests.Standardised[index]) ? "unchecked" : "ok",
        };

    // Returns the constraints' terms.
    private ObservedBatch[] Evaluate()
    {
        Residuals = new double[Observations.Length];
        Array.Fill(Residuals, double.NaN);
        Batches = _terms.Whitened(Observations);
        foreach (ObservedBatch batch in Batches)
            Tally(batch);
        ObservedBatch[] constraints = _terms.Separately(Observations, Use.Constraint);
        foreach (
            ObservedBatch batch in Network.Groups.Length == 0
                ? constraints
                : [.. constraints, .. _terms.Separately(Observations, Use.Observed)]
        )
            Record(batch, TermReader.ResidualsOf(batch.Terms, Variables.Offset, X));
        return constraints;
    }

    private void Tally(ObservedBatch batch)
    {
        double[] whitened = TermReader.ResidualsOf(batch.Terms, Variables.Offset, X);
        Record(batch, whitened);
        ScaledLoss? loss = NetworkJob.LossOf(batch.Terms, Settings, State.Stage.JobState);
        if (Reweighting.Rejected.Count == 0 && loss is null)
        {
            Fit += Fit.Of(whitened);
            Squares = 2 * Fit.Cost;
            return;
        }

        for (int first = 0, rows = batch.Terms.Kind.Rows; first < whitened.Length; first += rows)
        {
            double weight = Math.Max(
                LeastWeight,
                loss?.Weight(Vector.Dot(whitened.AsSpan(first, rows), whitened.AsSpan(first, rows))) ?? 1
            );
            for (int row = first; row < first + rows; row++)
            {
                if (loss is not null)
                    (Weights ??= new double[Observations.Length])[batch.Observations[row]] = weight;
                if (Reweighting.Rejected.Contains(batch.Observations[row]))
                    continue;
                Fit += Fit.Of(whitened.AsSpan(row, 1));
                Squares += weight * whitened[row] * whitened[row];
            }
        }
    }

    private void Record(ObservedBatch batch, double[] weighted)
    {
        for (int row = 0; row < weighted.Length; row++)
            Residuals[batch.Observations[row]] = weighted[row] * Observations[batch.Observations[row]].Sigma;
    }

    private void Analyse(ObservedBatch[] constraints, bool withPrecision)
    {
        Observation[] linearised = Network is { Gama: not null, Lifts.Length: > 0 } ? MarkToMark() : Observations;
        if (linearised != Observations)
            Batches = _terms.Whitened(linearised);
        ObservedBatch[] weighted = Weights is null
            ? Batches
            : _terms.Whitened([
                .. linearised.Select(
                    (o, i) => o.Use == Use.Observed ? o with { Sigma = o.Sigma / Math.Sqrt(Weights[i]) } : o
                ),
            ]);
        TermBatch[] held =
        [
            .. Firm.Constraints(constraints, weighted, Variables.Offset, X)
                .Concat(_terms.Separately(Network.Pins, Use.Observed))
                .Select(batch => batch.Terms),
        ];
        var model = new SparseModel(Variables.ProblemOf([.. weighted.Select(batch => batch.Terms), .. held], []), 1);
        var datum = new FreeDatum(Network, Variables, model);
        if (datum.Impose(X) is not { } placed)
        {
            _warnings.Add(
                "The geometry is singular at the result, so there is no precision"
                    + (
                        Defect > 0
                            ? " and the datum is arbitrary."
                            : ". Look for points in line with all their neighbours."
                    )
            );
            return;
        }

        X = placed;
        if (datum.IsPropped)
            _warnings.Add(
                "The geometry is all but singular somewhere, as when a blunder has pulled two points together. The precision of those points means little."
            );
        if (State.Status != Status.Converged)
            StillMoving = FindStillMoving(datum.Project(model.Substitute(model.Gradient)));
        if (!withPrecision)
            return;
        var inverse = new SelectedInverse(model);
        Precision = new Precision(this, inverse, datum);
        Tests = new ObservationTests(this, inverse);
        if (Weights is not null || Reweighting.Rejected.Count > 0)
            _rivals = new(() =>
                Rivals.Find(
                    this,
                    _terms.Whitened((Reweighting with { Rejected = [] }).Apply(Network.Observations)),
                    held,
                    Tests.Critical
                )
            );
    }

    // gama-local reduces a sloping sight to the line between the marks, and takes its derivatives there.
    private Observation[] MarkToMark()
    {
        Observation[] reduced = Array.ConvertAll(Observations, o =>
            o.Kind is ObservationKind.SlopeDistance or ObservationKind.Zenith ? o with { Third = -1 } : o
        );
        foreach (ObservedBatch batch in _terms.Separately(reduced, Use.Observed))
        {
            foreach (
                var (index, weighted) in batch.Observations.Zip(
                    TermReader.ResidualsOf(batch.Terms, Variables.Offset, X)
                )
            )
                reduced[index].Value += weighted * reduced[index].Sigma - Residuals[index];
        }
        return reduced;
    }

    private (int, double)[] FindStillMoving(double[] step) =>
        [
            .. Enumerable
                .Range(0, Variables.CoordinateCount)
                .Select(v =>
                    (
                        Point: Variables.PointOf(v),
                        Metres: double.Hypot(
                            step[Variables.Offset[v]],
                            Variables.Sizes[v] > 1 ? step[Variables.Offset[v] + 1] : 0
                        )
                    )
                )
                .Where(moving => moving.Metres >= 1e-4)
                .OrderByDescending(moving => moving.Metres)
                .DistinctBy(moving => moving.Point)
                .Take(10),
        ];
}
