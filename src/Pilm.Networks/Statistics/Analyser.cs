using System.Runtime.CompilerServices;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Modelling;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Statistics;

/// <summary>
/// Works out a <see cref="NetworkAnalysis"/>. It holds only vectors: the workers factorise, solve and invert.
/// </summary>
/// <param name="adjustment">The result so far, without an analysis.</param>
/// <param name="normals">The run's workers.</param>
internal sealed class Analyser(Adjustment adjustment, INormalSystems normals)
{
    private readonly NetworkTerms _terms = new(adjustment.Variables);

    // As the last analysis has left it factorised.
    private INormalSystem? _system;

    private NetworkVariables Variables => adjustment.Variables;

    private Network Network => adjustment.Network;

    private bool IsReduced => Network.Rules.LinearisesMarkToMark && Network.HeightOffsets.Length > 0;

    // Whether the model for the statistics is the problem that the run has just solved.
    private bool IsLastStage => adjustment.IsPlainLeastSquares && !IsReduced;

    /// <summary>All but the doubts and the pairs.</summary>
    public NetworkAnalysis Analyse(bool withPrecision)
    {
        var analysis = new NetworkAnalysis(adjustment.State.Iteration, withPrecision);
        if (!double.IsFinite(adjustment.Fit.Cost))
            return analysis;

        var (batches, system) = Model();
        _system = system;
        var datum = new FreeDatum(Variables, system);
        double[]? inDatum = datum.Impose(adjustment.X);
        analysis = analysis with { Conditioning = datum.Conditioning, BlockOfPoint = BlocksOfPoints(system) };
        if (inDatum is null)
            return analysis;

        analysis = analysis with
        {
            X = adjustment.Defect > 0 ? inDatum : [],
            StillMoving = adjustment.State.Status == Status.Converged ? [] : StillMoving(system, datum),
        };
        if (!withPrecision)
            return analysis;

        Cofactors found = system.Invert();
        return analysis with
        {
            Cofactors = CofactorsOf(batches, found, datum),
            Residuals = ResidualsOf(batches, found),
        };
    }

    /// <summary>Adds what follows from the tests to what <see cref="Analyse"/> gave.</summary>
    public NetworkAnalysis WithDoubts(NetworkAnalysis analysis)
    {
        if (analysis.Cofactors is null)
            return analysis;
        var tested = new Adjustment(Variables, adjustment.Settings, adjustment.State, analysis);
        bool hasLostWeight = adjustment.HasLoss || adjustment.Reweighting.Rejected.Count > 0;
        analysis = analysis with
        {
            Rivals = hasLostWeight ? new Rivals(tested, _system!).Find() : [],
            UncheckedPoints = new UncheckedPoints(tested).Find(_system!, FinalObservations()),
        };

        // Last, since its system takes the place of the other.
        return WithScatter(analysis, tested);
    }

    /// <summary>Adds the scatter of a run under a loss, which takes a factorisation of its own.</summary>
    public NetworkAnalysis WithScatter(NetworkAnalysis analysis, Adjustment tested)
    {
        if (!adjustment.HasLoss || tested.Tests is null)
            return analysis;
        return analysis with { Scatter = LossOutliers.ScatterWithout(tested, HeldTerms(tested.Batches), normals) };
    }

    /// <summary>Adds the pairs. They take a factorisation of their own, and so change no other figure.</summary>
    public NetworkAnalysis WithPairs(NetworkAnalysis analysis)
    {
        if (!analysis.WithPrecision || Network.ListedPairs is null)
            return analysis;
        var links = new PairLinks(Variables);
        if (analysis.Cofactors is null)
            return analysis with { Pairs = links.Unknown() };

        INormalSystem system = normals.Of(Variables.ProblemOf([.. links.Batches, .. FinalTerms().All], []));
        var datum = new FreeDatum(Variables, system);
        bool isSingular = datum.Impose(adjustment.X) is null;
        return analysis with { Pairs = isSingular ? links.Unknown() : links.Read(system.Invert().OfTerms, datum) };
    }

    private (ObservedBatch[] Batches, INormalSystem System) Model()
    {
        if (IsLastStage)
            return (adjustment.Batches, normals.OfLastStage());
        var (observed, all) = FinalTerms();
        return (observed, normals.Of(Variables.ProblemOf(all, [])));
    }

    // With the weights that the run has left them. The observed batches come first among all.
    private (ObservedBatch[] Observed, TermBatch[] All) FinalTerms()
    {
        ObservedBatch[] weighted = _terms.Whitened(FinalObservations(), adjustment.Reweighting.Rejected);
        return (weighted, [.. weighted.Select(batch => batch.Terms), .. HeldTerms(weighted)]);
    }

    private Observation[] FinalObservations()
    {
        Observation[] linearised = IsReduced ? ReducedToMarks() : adjustment.Observations;
        return adjustment.HasLoss ? [.. linearised.Select(WithLossWeight)] : linearised;
    }

    private TermBatch[] HeldTerms(ObservedBatch[] observed)
    {
        ObservedBatch[] constraints = _terms.Separately(adjustment.Observations, Use.Constraint);
        return [.. StiffConstraints.Of(constraints, observed, Variables.Offset, adjustment.X), .. _terms.Holds()];
    }

    private Observation WithLossWeight(Observation observation, int index) =>
        observation.Use == Use.Observed
            ? observation with
            {
                Sigma = observation.Sigma / Math.Sqrt(adjustment.LossWeightOf(index)),
            }
            : observation;

    // Sloping sights without their heights, and with values changed so that they keep their residuals.
    private Observation[] ReducedToMarks()
    {
        Observation[] reduced = [.. adjustment.Observations];
        foreach (ref Observation observation in reduced.AsSpan())
        {
            if (observation.Kind.IsSightInSpace(Network.Layout))
                observation.HeightsIndex = Observation.None;
        }
        foreach (ObservedBatch batch in _terms.Separately(reduced, Use.Observed))
        {
            double[] residuals = TermReader.ResidualsOf(batch.Terms, Variables.Offset, adjustment.X);
            foreach (var (index, weighted) in batch.Observations.Zip(residuals))
                reduced[index].Value += weighted * reduced[index].Sigma - adjustment.Residuals[index];
        }
        return reduced;
    }

    private MovingPoint[] StillMoving(INormalSystem system, FreeDatum datum) =>
        MovingPoint.Furthest(Variables, datum.Project(system.Substitute(system.Gradient())));

    private int[] BlocksOfPoints(INormalSystem system)
    {
        if (adjustment.Settings.Strategy != Strategy.Pilm || adjustment.State.Blocks == 1)
            return [];
        int[] blocks = system.BlockOfVariable;
        return Array.ConvertAll(Variables.Plane, v => v == NetworkVariables.None ? 0 : blocks[v]);
    }

    private NetworkCofactors CofactorsOf(ObservedBatch[] batches, Cofactors found, FreeDatum datum)
    {
        datum.Transform(found.OfVariables);
        var cofactors = new NetworkCofactors(
            found.OfVariables,
            Vector.Filled(adjustment.Observations.Length, double.NaN),
            []
        );
        foreach (var (batch, hats) in batches.Zip(found.OfTerms))
            AddAtFullWeight(batch, hats, cofactors);
        return cofactors;
    }

    // The workers' residuals are the observations' own, unless something has reweighted, mixed or moved them.
    private double[] ResidualsOf(ObservedBatch[] batches, Cofactors found)
    {
        if (!IsLastStage || Network.Groups.Length > 0 || adjustment.Defect > 0)
            return adjustment.Residuals;
        double[] residuals = Vector.Filled(adjustment.Observations.Length, double.NaN);
        foreach (var (batch, weighted) in batches.Zip(found.Residuals))
            Misfit.Record(batch, weighted, adjustment.Observations, residuals);
        return residuals;
    }

    [MethodImpl(Hot)]
    private void AddAtFullWeight(ObservedBatch batch, double[] hats, NetworkCofactors cofactors)
    {
        int rows = batch.Terms.Kind.Rows;
        int termCount = batch.Terms.Count;
        for (int term = 0; term < termCount; term++)
        {
            int first = batch.Observations[term * rows];
            double weight = adjustment.LossWeightOf(first);
            if (rows == 1)
                cofactors.OfObservations[first] = hats[term] / weight;
            else
                cofactors.OfGroups[first] = Vector.Scaled(
                    1 / weight,
                    hats[(term * rows * rows)..((term + 1) * rows * rows)]
                );
        }
    }
}
