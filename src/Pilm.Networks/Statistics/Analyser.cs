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
internal sealed class Analyser(Adjustment adjustment, INormalSystem normals)
{
    private readonly NetworkTerms _terms = new(adjustment.Variables) { Threads = adjustment.Threads };
    private readonly FreeDatum _datum = new(adjustment.Variables, normals);
    private double[] _ofPairs = [];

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

        BatchRows[] batches = Reweight();
        normals.EndPhase();
        double[]? inDatum = _datum.Impose(adjustment.X);
        analysis = analysis with { Conditioning = _datum.Conditioning };
        if (inDatum is null)
            return analysis;

        analysis = analysis with
        {
            X = adjustment.Defect > 0 ? inDatum : [],
            StillMoving = adjustment.State.Status == Status.Converged ? [] : StillMoving(),
        };
        if (!withPrecision)
            return analysis;

        Cofactors found = normals.Invert();
        normals.EndPhase();
        _ofPairs = found.OfPairs;
        return analysis with { Cofactors = CofactorsOf(batches, found), Residuals = ResidualsOf(batches, found) };
    }

    /// <summary>Adds what follows from the tests to what <see cref="Analyse"/> gave.</summary>
    public NetworkAnalysis WithDoubts(NetworkAnalysis analysis)
    {
        if (analysis.Cofactors is null)
            return analysis;
        Adjustment tested = adjustment.With(analysis);
        bool hasLostWeight = adjustment.HasLoss || adjustment.Reweighting.Rejected.Count > 0;
        analysis = analysis with
        {
            Inseparable = hasLostWeight ? new InseparableObservations(tested, normals).Find() : [],
            UncheckedPoints = new UncheckedPoints(tested).Find(normals, FinalObservations()),
        };

        // Last, since it gives the workers other weights.
        return WithScatter(analysis, tested);
    }

    /// <summary>Adds the scatter of a run under a loss, which takes a factorisation of its own.</summary>
    public NetworkAnalysis WithScatter(NetworkAnalysis analysis, Adjustment tested)
    {
        if (!adjustment.HasLoss || tested.Tests is null)
            return analysis;
        return analysis with { Scatter = LossOutliers.ScatterWithout(tested, HeldTerms(tested.Batches), normals) };
    }

    /// <summary>Adds the pairs, from the inverse that <see cref="Analyse"/> took.</summary>
    public NetworkAnalysis WithPairs(NetworkAnalysis analysis, WantedPairs pairs)
    {
        if (!analysis.WithPrecision)
            return analysis;
        return analysis with
        {
            Pairs = analysis.Cofactors is { } found ? pairs.Read(_ofPairs, found.OfVariables, _datum) : pairs.Unknown(),
        };
    }

    /// <summary>Adds the precision of a map, from the inverse that <see cref="Analyse"/> took.</summary>
    public NetworkAnalysis WithMap(NetworkAnalysis analysis)
    {
        if (Variables.Distortion is null || analysis.Cofactors is not { } found)
            return analysis;
        return analysis with { Map = new MapPropagation(adjustment, found.OfVariables, _ofPairs).Propagate() };
    }

    // The terms are as large as the network, and are let go before the inverse comes.
    private BatchRows[] Reweight()
    {
        // The tests of correlated groups need them again.
        ObservedBatch[] batches =
            IsLastStage && Network.Groups.Length > 0
                ? adjustment.Batches
                : _terms.Whitened(FinalObservations(), adjustment.Reweighting.Rejected);
        normals.Reweight([.. batches.Select(batch => batch.Terms), .. HeldTerms(batches)]);
        return Array.ConvertAll(batches, batch => new BatchRows(batch.Observations, batch.Terms.Kind.Rows));
    }

    private Observation[] FinalObservations()
    {
        Observation[] linearised = IsReduced ? ReducedToMarks() : adjustment.Observations;
        return adjustment.HasLoss ? [.. linearised.Select(WithLossWeight)] : linearised;
    }

    // In the order of a stage's batches.
    private TermBatch[] HeldTerms(ObservedBatch[] observed)
    {
        ObservedBatch[] constraints = _terms.Separately(adjustment.Observations, Use.Constraint);
        return [.. _terms.Holds(), .. StiffConstraints.Of(constraints, observed, Variables.Offset, adjustment.X)];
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

    private MovingPoint[] StillMoving() =>
        MovingPoint.Furthest(Variables, _datum.Project(normals.Substitute(normals.Gradient())));

    private NetworkCofactors CofactorsOf(BatchRows[] batches, Cofactors found)
    {
        _datum.Transform(found.OfVariables);
        var cofactors = new NetworkCofactors(
            found.OfVariables,
            Vector.Filled(adjustment.Observations.Length, double.NaN, adjustment.Threads),
            []
        );
        foreach (var (batch, hats) in batches.Zip(found.OfTerms))
        {
            if (batch.Rows == 1)
                Ranges.For(hats.Length, adjustment.Threads, (first, end) =>
                    AddSingle(batch, hats, first, end, cofactors)
                );
            else
                AddGroups(batch, hats, cofactors);
        }
        return cofactors;
    }

    // The workers' residuals are the observations' own, unless something has reweighted, mixed or moved them.
    private double[] ResidualsOf(BatchRows[] batches, Cofactors found)
    {
        if (!IsLastStage || Network.Groups.Length > 0 || adjustment.Defect > 0)
            return adjustment.Residuals;
        double[] residuals = Vector.Filled(adjustment.Observations.Length, double.NaN, adjustment.Threads);
        foreach (var (batch, weighted) in batches.Zip(found.Residuals))
            ObservationResiduals.Record(batch.Observations, weighted, adjustment, residuals);
        return residuals;
    }

    // At full weight.
    [MethodImpl(Hot)]
    private void AddSingle(BatchRows batch, double[] hats, int first, int end, NetworkCofactors cofactors)
    {
        for (int term = first; term < end; term++)
        {
            int index = batch.Observations[term];
            cofactors.OfObservations[index] = hats[term] / adjustment.LossWeightOf(index);
        }
    }

    private void AddGroups(BatchRows batch, double[] hats, NetworkCofactors cofactors)
    {
        int size = batch.Rows * batch.Rows;
        cofactors.OfGroups.EnsureCapacity(cofactors.OfGroups.Count + hats.Length / size);
        for (int term = 0; term < hats.Length / size; term++)
        {
            int first = batch.Observations[term * batch.Rows];
            double[] hat = hats[(term * size)..((term + 1) * size)];
            cofactors.OfGroups[first] = Vector.Scaled(1 / adjustment.LossWeightOf(first), hat);
        }
    }

    /// <summary>The observation behind each residual of a batch, and the residuals in one of its terms.</summary>
    private sealed record BatchRows(int[] Observations, int Rows);
}
