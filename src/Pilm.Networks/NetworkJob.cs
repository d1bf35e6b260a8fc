using Pilm.Methods;
using Pilm.Model;
using Pilm.Networks.Kinds;
using Pilm.Networks.Modelling;
using Pilm.Networks.Statistics;

namespace Pilm.Networks;

/// <summary>A prepared network as something to solve.</summary>
internal sealed class NetworkJob(Network network) : Job
{
    private const string FormatName = "network";

    public Network Network { get; } = network;

    public NetworkVariables Variables => field ??= new NetworkVariables(Network);

    public override string Format => FormatName;

    public static Catalog Register(Catalog catalog) =>
        catalog.Add(Formulas.All).Add(CalibratedKind.Tag, CalibratedKind.Read).AddFormat(FormatName, stream => new NetworkJob(NetworkFormat.Read(stream)));

    public override void Write(Stream stream) => NetworkFormat.Write(Network, stream);

    public override Problem Pose(RunSettings settings, double[] jobState)
    {
        var terms = new NetworkTerms(Network, Variables);
        var observed = terms.Whitened(Reweighting.From(jobState).Apply(Network.Observations)).Select(batch => batch.Terms with { Loss = settings.ScaledLoss });
        return Variables.ProblemOf([.. observed, .. terms.Separately(Network.Pins, Use.Observed).Select(batch => batch.Terms)], ConstraintTerms(terms));
    }

    public override double[]? Review(RunSettings settings, SolverState state) =>
        settings.Snoop || settings.VarianceComponents ? Reweighting.From(state.Stage.JobState).After(new Adjustment(this, settings, state, withPrecision: true))?.ToState() : null;

    private TermBatch[] ConstraintTerms(NetworkTerms terms) =>
        Array.Exists(Network.Observations, o => o.Use == Use.Constraint) ? [.. terms.Separately(Network.Observations, Use.Constraint).Select(batch => batch.Terms)] : [];
}
