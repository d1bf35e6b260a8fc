using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Modelling;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Statistics;

/// <summary>Every observation's residual at a run's last state, and their sums.</summary>
internal sealed class ObservationResiduals
{
    private readonly Adjustment _adjustment;
    private readonly Observation[] _observations;
    private readonly int[] _offset;
    private readonly double[] _x;

    public ObservationResiduals(Adjustment adjustment, Objective objective)
    {
        _adjustment = adjustment;
        _observations = adjustment.Observations;
        _offset = adjustment.Variables.Offset;

        // On the ellipsoid, moving a free network into its datum changes its residuals a little.
        _x = adjustment.Network.Reference is null ? adjustment.State.X : adjustment.X;
        Residuals = Vector.Filled(_observations.Length, double.NaN, adjustment.Threads);
        Tally = new ResidualTally(_observations.Length, adjustment.Reweighting.Rejected);
        foreach (ObservedBatch batch in adjustment.Batches)
            Tally.Add(batch, Record(batch), objective.LossOf(batch));
        if (adjustment.Variables.Distortion is { } distortion)
            Tally.Add(Fit.Of(distortion.Prior(adjustment.Threads), _offset, _x));

        var terms = new NetworkTerms(adjustment.Variables) { Threads = adjustment.Threads };
        foreach (ObservedBatch batch in terms.Separately(_observations, Use.Constraint))
            Record(batch);

        // Whitening mixes the members of a correlated group, so their own residuals are taken again.
        ObservedBatch[] unmixed =
            adjustment.Network.Groups.Length == 0 ? [] : terms.Separately(_observations, Use.Observed);
        foreach (ObservedBatch batch in unmixed)
            Record(batch);
    }

    /// <summary>Adjusted less observed, in metres or radians; NaN for an observation that was dropped.</summary>
    public double[] Residuals { get; }

    public ResidualTally Tally { get; }

    /// <summary>Takes the weights off a batch's residuals, and puts each at its observation.</summary>
    public static void Record(int[] indices, double[] weighted, Adjustment adjustment, double[] residuals) =>
        Ranges.For(weighted.Length, adjustment.Threads, (first, end) =>
            Record(indices.AsSpan(first..end), weighted.AsSpan(first..end), adjustment.Observations, residuals)
        );

    [MethodImpl(Hot)]
    private static void Record(
        ReadOnlySpan<int> indices,
        ReadOnlySpan<double> weighted,
        Observation[] observations,
        double[] residuals
    )
    {
        for (int row = 0; row < weighted.Length; row++)
        {
            int index = indices[row];
            residuals[index] = weighted[row] * observations[index].Sigma;
        }
    }

    // Returns the weighted residuals.
    private double[] Record(ObservedBatch batch)
    {
        double[] weighted = TermReader.ResidualsOf(batch.Terms, _offset, _x, _adjustment.Threads);
        Record(batch.Observations, weighted, _adjustment, Residuals);
        return weighted;
    }
}
