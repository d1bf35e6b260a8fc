using Pilm.Methods;
using Pilm.Model;
using Pilm.Networks.Kinds;
using Pilm.Networks.Modelling;
using Pilm.Networks.Statistics;
using Pilm.Stages;

namespace Pilm.Networks;

/// <summary>A prepared network as something to solve.</summary>
internal sealed class NetworkJob(Network network) : Job
{
    private const string FormatName = "network";

    public Network Network { get; } = network;

    public NetworkVariables Variables => field ??= new NetworkVariables(Network);

    public override string Format => FormatName;

    public static Catalog Register(Catalog catalog) =>
        catalog
            .Add(Formulas.All)
            .Add(CalibratedKind.Tag, CalibratedKind.Read)
            .Add(SquaredKind.Tag, SquaredKind.Read)
            .AddFormat(FormatName, stream => new NetworkJob(NetworkFormat.Read(stream)));

    /// <summary>The ring's paper minimises the unweighted differences of squared ranges.</summary>
    public static bool SquaresRanges(RunSettings settings) => settings.Paper && settings.IsRing;

    /// <summary>Snooping begins with a robust run, because a gross error can bend a network out of shape before any test sees it.</summary>
    public static ScaledLoss? LossOf(RunSettings settings, double[] jobState) =>
        settings.ScaledLoss ?? (settings.Snoop && jobState.Length == 0 ? ScaledLoss.Usual(Loss.Cauchy) : null);

    /// <summary>Observed coordinates are all that holds a weakly tied point, so they give way later and never wholly.</summary>
    public static ScaledLoss? LossOf(TermBatch batch, RunSettings settings, double[] jobState) =>
        LossOf(settings, jobState) is ScaledLoss loss && batch.Kind.Arity == 1
            ? new ScaledLoss(
                loss.Loss == Loss.Tukey ? Loss.Cauchy : loss.Loss,
                loss.Scale * (loss.Loss == Loss.Tukey ? 1.5 : 3)
            )
            : LossOf(settings, jobState);

    public override void Write(Stream stream) => NetworkFormat.Write(Network, stream);

    public override Problem Pose(RunSettings settings, double[] jobState)
    {
        var terms = new NetworkTerms(Network, Variables);
        var observed = terms
            .Whitened(Reweighting.From(jobState).Apply(Network.Observations))
            .Select(batch =>
                batch.Terms with
                {
                    Kind =
                        SquaresRanges(settings)
                        && Network.Observations[batch.Observations[0]].Kind.IsLength
                        && batch.Terms.Kind is not CorrelatedKind
                            ? new SquaredKind(batch.Terms.Kind)
                            : batch.Terms.Kind,
                    Loss = LossOf(batch.Terms, settings, jobState),
                }
            );
        return Variables.ProblemOf(
            [.. observed, .. terms.Separately(Network.Pins, Use.Observed).Select(batch => batch.Terms)],
            ConstraintTerms(terms)
        );
    }

    public override double[]? Review(RunSettings settings, SolverState state) =>
        settings.Snoop || settings.VarianceComponents
            ? Reweighting
                .From(state.Stage.JobState)
                .After(new Adjustment(this, settings, state, withPrecision: true))
                ?.ToState()
            : null;

    private TermBatch[] ConstraintTerms(NetworkTerms terms) =>
        Array.Exists(Network.Observations, o => o.Use == Use.Constraint)
            ? [.. terms.Separately(Network.Observations, Use.Constraint).Select(batch => batch.Terms)]
            : [];
}
