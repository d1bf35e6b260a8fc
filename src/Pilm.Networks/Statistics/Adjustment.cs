using System.Runtime.CompilerServices;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks.Modelling;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Statistics;

/// <summary>
/// A run's result in the network's own terms. It follows from the network, the settings, the last state and the stored
/// analysis alone, so it is the same after a resume and from a cluster.
/// </summary>
internal sealed class Adjustment
{
    private readonly Objective _objective;
    private readonly NetworkAnalysis? _analysis;
    private readonly Lazy<ObservedBatch[]> _batches;
    private readonly Lazy<ObservationResiduals> _residuals;
    private readonly HashSet<int> _inseparable;
    private readonly ILookup<int, Coordinates> _places;
    private readonly Lazy<PointCounts> _pointCounts;
    private readonly Lazy<Reservation?> _reservation;
    private ImprovedMap? _map;

    public Adjustment(
        NetworkVariables variables,
        RunSettings settings,
        SolverState state,
        NetworkAnalysis? analysis = null,
        PrecisionScaling? scaling = null,
        Adjustment? untested = null,
        int threads = 1
    )
    {
        if (state.X.Length != variables.Start.Length)
            throw new InvalidDataException("The result does not belong to this input.");
        Variables = variables;
        Threads = threads;
        Settings = settings;
        State = state;
        X = analysis is { X: [_, ..] inDatum } ? inDatum : state.X;
        Reweighting = Reweightings.From(state.Stage.JobState, Network, settings);
        Observations = untested?.Observations ?? Reweighting.Apply(Network.Observations);
        _objective = new Objective(settings, state.Stage.JobState);
        _analysis = analysis;
        _places = Network.PossiblePlaces.ToLookup(place => place.Point, place => place.Position);
        _inseparable = [.. analysis?.Inseparable ?? []];
        _batches = untested?._batches
            ?? new(() =>
                new NetworkTerms(variables) { Threads = threads }.Whitened(Observations, Reweighting.Rejected)
            );
        _residuals = untested?.X == X ? untested._residuals : new(() => new ObservationResiduals(this, _objective));
        _pointCounts = new(() => PointCounts.Of(Network));
        _reservation = new(() => Reservation.On(this));
        HasLoss = _objective.HasLoss;

        // The solver's own sums are the answer unless it was solving something other than the plain observations.
        bool isPlain = IsPlainLeastSquares && Defect + Network.HeldAxes.Length == 0 && Reweighting.Rejected.Count == 0;
        Fit = isPlain ? state.Fit : _residuals.Value.Tally.Fit;
        double squares = isPlain ? 2 * state.Fit.Cost : _residuals.Value.Tally.Squares;

        int constraintCount = state.Stage.Constraints?.Multipliers.Length ?? 0;
        int heldCount = Network.HeldAxes.Length;
        DegreesOfFreedom = (int)Fit.Count + constraintCount + heldCount - variables.UnknownCount + Defect;
        Scatter = analysis?.Scatter ?? new Scatter(squares, DegreesOfFreedom);
        if (analysis?.Cofactors is not { } cofactors)
            return;
        Precision = new Precision(this, cofactors.OfVariables, scaling ?? Network.Rules.PrecisionScaling);
        Tests = new ObservationTests(this, cofactors);
    }

    public NetworkVariables Variables { get; }

    public Network Network => Variables.Network;

    public RunSettings Settings { get; }

    /// <summary>Nothing in it depends on them.</summary>
    public int Threads { get; }

    public SolverState State { get; }

    public bool HasConverged => State.Status == Status.Converged;

    /// <summary>Null unless the result is in doubt, whatever the run's status.</summary>
    public Reservation? Reservation => _reservation.Value;

    public bool IsFinal => HasConverged && Reservation is null;

    /// <summary>Whether results give an ambiguous point the place that fits best.</summary>
    public bool KeepsAmbiguous { get; init; }

    /// <summary>Those with several places.</summary>
    public int[] AmbiguousPoints => [.. _places.Select(places => places.Key)];

    public PointCounts PointCounts => _pointCounts.Value;

    /// <summary>The adjusted values, in the datum of a free network.</summary>
    public double[] X { get; }

    public Reweighting Reweighting { get; }

    /// <summary>With the standard deviations that the last stage used.</summary>
    public Observation[] Observations { get; }

    /// <summary>Whether the last stage has minimised their squares, with no loss and no constraint.</summary>
    public bool IsPlainLeastSquares =>
        State.Method is not null && _objective.IsPlain && State.Stage.Constraints is null;

    public bool HasLoss { get; }

    public ObservedBatch[] Batches => _batches.Value;

    /// <inheritdoc cref="ObservationResiduals.Residuals"/>
    public double[] Residuals =>
        _analysis is { Residuals.Length: > 0 } ? _analysis.Residuals : _residuals.Value.Residuals;

    /// <summary>Of the observations that were neither dropped nor rejected, at their full weight.</summary>
    public Fit Fit { get; }

    /// <summary>Under a loss see <see cref="LossOutliers"/>; until then, with the weights that it leaves.</summary>
    public Scatter Scatter { get; }

    public int Defect => Network.MinimalConstraints.Length;

    public int DegreesOfFreedom { get; }

    /// <inheritdoc cref="Scatter.SigmaRatio"/>
    public double? SigmaRatio => Network.Rules.IsPlan ? null : Scatter.SigmaRatio;

    public GlobalTest? GlobalTest =>
        SigmaRatio is null ? null : new GlobalTest(Scatter.Squares, Scatter.Degrees, Network.Rules.Confidence);

    /// <summary>Of the normal matrix at the result, if that was factorised.</summary>
    public Conditioning? Conditioning => _analysis?.Conditioning;

    /// <summary>Null unless it was asked for and could be computed.</summary>
    public Precision? Precision { get; }

    /// <inheritdoc cref="Precision"/>
    public ObservationTests? Tests { get; }

    /// <inheritdoc cref="NetworkAnalysis.StillMoving"/>
    public MovingPoint[] StillMoving => _analysis?.StillMoving ?? [];

    /// <summary>The adjusted points of the <see cref="InseparableObservations"/>.</summary>
    public int[] DisputedPoints =>
        [
            .. _inseparable
                .SelectMany(index => Observations[index].Points)
                .Where(point => Network.Points[point].IsAdjusted)
                .Distinct(),
        ];

    /// <summary>See <see cref="Statistics.UncheckedPoints"/>. In rising order, and empty without tests.</summary>
    public int[] UncheckedPoints =>
        field ??= Tests is null ? [] : _analysis!.UncheckedPoints ?? new UncheckedPoints(this).WithoutSolving();

    /// <inheritdoc cref="Doubts.BarelyDetermined"/>
    public int[] BarelyDetermined => field ??= Doubts.BarelyDetermined(this);

    /// <summary>Null unless the network has a map.</summary>
    public ImprovedMap? Map => MapOn(Threads);

    /// <summary>The same, worked out on so many threads unless it is known.</summary>
    public ImprovedMap? MapOn(int threads) =>
        Variables.Distortion is null ? null : _map ??= MapImprovement.Of(this, _analysis?.Map, threads);

    /// <summary>The same result with an analysis. Terms and residuals that are known already serve again.</summary>
    public Adjustment With(NetworkAnalysis analysis) =>
        new(Variables, Settings, State, analysis, untested: this, threads: Threads);

    /// <summary>The factor that variance components put on the standard deviations of each kind in use.</summary>
    public IEnumerable<(ObservationKind Kind, double Factor)> SigmaFactors() =>
        Observations
            .Where(observation => observation.Use == Use.Observed && observation.Kind.IsInput)
            .DistinctBy(observation => observation.Kind)
            .Select(first => (first.Kind, Reweighting.FactorOf(first)));

    /// <summary>Those of the input, of the run and of the result.</summary>
    public List<string> Warnings(OptionWording wording)
    {
        string[] first = Reservation is { } reservation
            ? [$"The result is provisional. {reservation.Explanation}"]
            : [];
        return [.. first, .. Network.Warnings, .. State.Warnings, .. Remarks.On(this, wording)];
    }

    public Point PointAt(int index) => Variables.Adjusted(index, X);

    /// <summary>As results give it: without coordinates if they are withheld.</summary>
    public Point ShownAt(int index) =>
        IsWithheld(index) ? PointAt(index) with { X = double.NaN, Y = double.NaN, Z = double.NaN } : PointAt(index);

    public bool IsWithheld(int point) => _places.Count > 0 && !KeepsAmbiguous && _places.Contains(point);

    /// <summary>The adjusted place and the others of an ambiguous point. Any other point has none.</summary>
    public IEnumerable<Point> PlacesOf(int index)
    {
        if (!_places.Contains(index))
            return [];
        Point adjusted = PointAt(index);
        IEnumerable<Point> stored = _places[index]
            .Select(place =>
                adjusted with
                {
                    Position = place.InPlane,
                    Z = adjusted.AdjustsHeight ? place.Z : adjusted.Z,
                }
            );

        // The adjustment has refined one of them.
        return stored.OrderBy(GapTo).Skip(1).Prepend(adjusted);

        double GapTo(Point place) =>
            (adjusted.HasPlane ? adjusted.DistanceTo(place) : 0)
            + (adjusted.HasHeight ? Math.Abs(adjusted.Z - place.Z) : 0);
    }

    /// <summary>Adjusted less given, along the point's own x and y. NaN for a part that lacks either.</summary>
    public Coordinates ShiftOf(int index, in Point adjusted) =>
        new Coordinates(adjusted.X, adjusted.Y, adjusted.Z) - Network.GivenAt(index);

    /// <summary>An observation's standard deviation after variance components, even if it was rejected.</summary>
    public double SigmaOf(int index) =>
        Network.Observations[index].Sigma * Reweighting.FactorOf(Network.Observations[index]);

    /// <summary>The share of its weight that the loss leaves an observation.</summary>
    public double LossWeightOf(int index) => HasLoss ? _residuals.Value.Tally.LossWeights?[index] ?? 1 : 1;

    public bool IsUnchecked(int point) => Array.BinarySearch(UncheckedPoints, point) >= 0;

    public bool IsRejected(int index) => Reweighting.Rejected.Count > 0 && Reweighting.Rejected.Contains(index);

    public bool IsUnmetConstraint(int index) =>
        Observations[index].Use == Use.Constraint && !(Math.Abs(Residuals[index]) <= Observations[index].Sigma);

    /// <summary>The indices of the observations that meet a condition.</summary>
    public IEnumerable<int> IndicesWhere(Func<int, bool> condition) =>
        Enumerable.Range(0, Observations.Length).Where(condition);

    public ObservationStatus StatusOf(int index)
    {
        if (!Observations[index].IsInUse)
            return Observations[index].Use == Use.Merged ? ObservationStatus.Merged : ObservationStatus.Dropped;
        if (Observations[index].Use == Use.Constraint)
            return IsUnmetConstraint(index) ? ObservationStatus.Unmet : ObservationStatus.Constraint;
        if (IsRejected(index))
            return ObservationStatus.Rejected;
        if (Tests is null)
            return ObservationStatus.Untested;
        if (Tests.Fails(index) || IsInseparable(index) || Tests.FailsJointly(index))
            return ObservationStatus.Suspect;
        return double.IsNaN(Tests.Standardised[index]) ? ObservationStatus.Unchecked : ObservationStatus.Ok;
    }

    public int Count(ObservationStatus status) =>
        Ranges.Map(Observations.Length, Threads, (first, end) => Count(status, first, end)).Sum();

    /// <summary>The next weights to solve with, or null if these stand.</summary>
    public Reweighting? NextReweighting()
    {
        if (Tests is null)
            return null;

        // Variances come first, since the tests depend on them.
        if (Settings.VarianceComponents && VarianceComponents.Estimate(this, Tests) is { } rescaled)
            return rescaled;
        return Settings.Snoop || (HasLoss && Network.Map is not null) ? Snooping.NextRound(this, Tests) : null;
    }

    [MethodImpl(Hot)]
    private int Count(ObservationStatus status, int first, int end)
    {
        int count = 0;
        for (int index = first; index < end; index++)
            count += StatusOf(index) == status ? 1 : 0;
        return count;
    }

    private bool IsInseparable(int index) => _inseparable.Count > 0 && _inseparable.Contains(index);
}
