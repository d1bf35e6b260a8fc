using Pilm.Api;
using Pilm.Continuation;
using Pilm.Model;
using Pilm.Networks.Kinds;
using Pilm.Networks.Modelling;
using Pilm.Networks.Statistics;

namespace Pilm.Networks.Jobs;

/// <summary>A prepared network as something to solve.</summary>
internal sealed class NetworkJob(Network network) : Job
{
    private const string FormatName = "network";

    public Network Network { get; } = network;

    public NetworkVariables Variables => field ??= new NetworkVariables(Network);

    public override string Format => FormatName;

    public static Catalog Register(Catalog catalog)
    {
        catalog
            .Kinds.Add(FlatEarth.Residuals())
            .Add(CalibratedKind.Tag, CalibratedKind.Read)
            .Add(SquaredKind.Tag, SquaredKind.Read);
        return catalog.AddFormat(FormatName, stream => new NetworkJob(NetworkFormat.Read(stream)));
    }

    public override void Write(Stream stream) => NetworkFormat.Write(Network, stream);

    public override Problem Pose(RunSettings settings, double[] jobState)
    {
        var terms = new NetworkTerms(Variables);
        var objective = new Objective(settings, jobState);
        Observation[] reweighted = Reweighting.From(jobState).Apply(Network.Observations);
        TermBatch[] batches = [.. terms.Whitened(reweighted).Select(objective.Apply), .. terms.MinimalConstraints()];
        return Variables.ProblemOf(batches, ConstraintTerms(terms));
    }

    public override double[]? Review(RunSettings settings, SolverState state)
    {
        if (!settings.Snoop && !settings.VarianceComponents)
            return null;
        var adjustment = new Adjustment(Variables, settings, state, withPrecision: true);
        return adjustment.NextReweighting()?.ToState();
    }

    /// <summary>Solves on the calling thread, without actors, and with precision.</summary>
    public Adjustment Adjust(RunSettings settings) =>
        new(Variables, settings, Solver.Solve(this, settings), withPrecision: true);

    private TermBatch[] ConstraintTerms(NetworkTerms terms)
    {
        if (!Array.Exists(Network.Observations, observation => observation.Use == Use.Constraint))
            return [];
        return [.. terms.Separately(Network.Observations, Use.Constraint).Select(batch => batch.Terms)];
    }
}
