using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Kinds;
using Pilm.Networks.Modelling;
using Pilm.Networks.Modelling.Distortion;
using Pilm.Networks.Statistics;
using Pilm.Strategies;

namespace Pilm.Networks.Jobs;

/// <summary>A prepared network as something to solve.</summary>
internal sealed class NetworkJob(Network network) : Job
{
    public const string FormatName = "network";

    // Cadastres take 10 to 13, a fabric 16, and a network with few control points 21.
    private const double MemoryPerByte = 14;

    public Network Network { get; } = network;

    public NetworkVariables Variables => field ??= new NetworkVariables(Network);

    public override string Format => FormatName;

    private bool HasConstraints => Array.Exists(Network.Observations, observation => observation.Use == Use.Constraint);

    private WantedPairs Pairs => field ??= new WantedPairs(Variables);

    public static Catalog Register(Catalog catalog)
    {
        catalog
            .Kinds.Add(FlatEarth.Residuals())
            .Add(CalibratedKind.Tag, CalibratedKind.Read)
            .Add(ConditionalKind.Tag, ConditionalKind.Read)
            .Add(SquaredKind.Tag, SquaredKind.Read);
        foreach (ResidualKind kind in EllipsoidalEarth.Residuals())
            catalog.Kinds.Add(kind.Name, (reader, _) =>
                kind is SpatialKind spatial ? spatial.On(Chart.Read(reader)) : kind
            );
        return catalog.AddFormat(FormatName, stream => new NetworkJob(NetworkFormat.Read(stream)), MemoryPerByte);
    }

    public override void Write(Stream stream) => NetworkFormat.Write(Network, stream);

    // Where least squares passes every test, snooping has no use for its robust stages. A target would end the run
    // before those tests, with any blunder still in it.
    public override Reweighting? TentativeWeights(RunSettings settings)
    {
        bool onlySnoops = settings is { Snoop: true, Loss: Loss.None, VarianceComponents: false, Paper: false };
        bool hasTarget = settings.TargetCost is not null || settings.StopRule == StopRule.Sigma;
        return onlySnoops && !hasTarget && !HasConstraints ? Reweightings.From(null, Network, settings) : null;
    }

    public override Problem Pose(RunSettings settings, IJobState? jobState = null, int threads = 1)
    {
        var terms = new NetworkTerms(Variables) { Threads = threads };
        var objective = new Objective(settings, jobState);
        var reweighting = Reweightings.From(jobState, Network, settings);
        ObservedBatch[] observed = terms.Whitened(reweighting.Apply(Network.Observations), reweighting.Rejected);
        TermBatch[] batches = [.. observed.Select(objective.Apply), .. terms.Holds()];
        int[] pairs = Variables.Distortion is { } field
            ? [.. Pairs.Ends, .. field.Support(threads).Ends()]
            : Pairs.Ends;
        return Variables.ProblemOf(batches, ConstraintTerms(terms), pairs);
    }

    public override bool OnlyPrepares(RunSettings settings, IJobState? jobState) =>
        new Objective(settings, jobState).IsStartOfSnooping;

    // The published methods stay as they are, and the stages of snooping start from a minimum that has been tried.
    // A map says which of its places a point has.
    public override Neighbourhood[] Suspects(
        RunSettings settings,
        Problem problem,
        SolverState state,
        Budget budget,
        int threads
    )
    {
        bool isTried = state.Stage is { JobState: not null, IsTentative: false };
        if (settings.Paper || isTried || Network.Map is not null || IsWhereLocalised(settings, state))
            return [];
        double cap = OnlyPrepares(settings, state.Stage.JobState) ? Snooping.GrossUnderLoss : double.PositiveInfinity;
        return
        [
            .. SuspectNeighbourhoods
                .Of(Variables, problem, state.X, budget, threads)
                .Select(n => n with { ResidualCap = cap }),
        ];
    }

    public override string? Objection(RunSettings settings, SolverState state)
    {
        bool isRedundant = state.Fit.Count > Variables.UnknownCount;
        double critical = ObservationTests.CriticalValue(settings.Significance ?? ObservationTests.UsualSignificance);
        if (isRedundant || Math.Sqrt(2 * state.Fit.Cost) <= critical)
            return null;
        return "The network has no redundancy, so a solution would fit every observation, but this one does not. "
            + "Either the observations contradict each other, or the starting values are too far off.";
    }

    public override IJobState? Review(RunSettings settings, SolverState state, INormalSystem normals)
    {
        bool testsTies = Network.Map is not null && settings.Loss != Loss.None;
        if (!settings.Snoop && !settings.VarianceComponents && !testsTies)
            return null;
        var untested = new Adjustment(Variables, settings, state, threads: normals.Threads);
        if (OnlyPrepares(settings, state.Stage.JobState))
            return Snooping.RejectGross(untested);
        var analyser = new Analyser(untested, normals);
        NetworkAnalysis analysis = analyser.Analyse(withPrecision: true);
        if (state.Stage.IsTentative && analysis.Conditioning != Conditioning.Regular)
            return untested.Reweighting;
        if (settings.VarianceComponents && untested.HasLoss)
            analysis = analyser.WithScatter(analysis, untested.With(analysis));
        return untested.With(analysis).NextReweighting();
    }

    // A free network's values are not in their datum without one.
    public override bool NeedsAnalysis(RunSettings settings, SolverState state, bool withPrecision) =>
        withPrecision || Network.MinimalConstraints.Length > 0 || NeedsTests(settings, state);

    /// <summary>Whether the sigma ratio, or a reservation, depends on the tests, whatever is to be written.</summary>
    public bool NeedsTests(RunSettings settings, SolverState state)
    {
        if (state.Status != Status.Converged)
            return false;
        if (Network.Map is not null)
            return true;
        var scatter = new Scatter(2 * state.Fit.Cost, (int)Math.Max(1, state.Fit.Count - Variables.UnknownCount));
        return settings.Snoop || settings.Loss != Loss.None || scatter.SigmaRatio > Reservation.AbsurdSigmaRatio;
    }

    public override JobAnalysis Analyse(
        RunSettings settings,
        SolverState state,
        INormalSystem normals,
        bool withPrecision
    )
    {
        var analyser = new Analyser(new Adjustment(Variables, settings, state, threads: normals.Threads), normals);
        NetworkAnalysis analysis = analyser.Analyse(withPrecision || NeedsTests(settings, state));
        normals.EndPhase();
        return analyser.WithDoubts(analyser.WithMap(analyser.WithPairs(analysis, Pairs)));
    }

    /// <summary>The same network, for a run that did not ask for relative precision.</summary>
    public NetworkJob WithObservedPairs()
    {
        Network copy = Network.Copy();
        copy.ListedPairs ??= [];
        return new NetworkJob(copy);
    }

    public Adjustment AdjustmentOf(RunSettings settings, RunResult result, bool keepsAmbiguous = false) =>
        new(Variables, settings, result.State, (NetworkAnalysis?)result.Analysis) { KeepsAmbiguous = keepsAmbiguous };

    /// <summary>On the calling thread, without actors, and with precision.</summary>
    /// <param name="settings">How to solve.</param>
    /// <param name="last">A state to take as the result. By default the network is solved.</param>
    public Adjustment Adjust(RunSettings settings, SolverState? last = null)
    {
        var run = new SolverRun(this, settings, new LocalHost());
        return AdjustmentOf(settings, run.Analyse(last ?? run.Minimise(), withPrecision: true));
    }

    protected override JobAnalysis ReadAnalysis(Stream stream) => NetworkAnalysis.Read(stream);

    // The localiser has tried every flip by least squares, and the run has stayed at its minimum.
    private bool IsWhereLocalised(RunSettings settings, SolverState state) =>
        !state.HasEarlierRules
        && !new Objective(settings, state.Stage.JobState).HasLoss
        && state.InitialCost - state.Fit.Cost < Multistart.ClearlyWorse
        && Network is { HasPlane: true, HasRanges: true, Given: [_, ..], HasOnlyLengths: true }
        && Network.Points.Zip(Network.Given).All(each => !each.First.IsAdjusted || double.IsNaN(each.Second.X));

    private TermBatch[] ConstraintTerms(NetworkTerms terms) =>
        HasConstraints ? [.. terms.Separately(Network.Observations, Use.Constraint).Select(batch => batch.Terms)] : [];
}
