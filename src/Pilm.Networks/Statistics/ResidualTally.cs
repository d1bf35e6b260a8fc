using Pilm.Model;
using Pilm.Networks.Modelling;

namespace Pilm.Networks.Statistics;

/// <summary>Sums whitened residuals batch by batch, without those that were rejected.</summary>
internal sealed class ResidualTally(int observationCount, IReadOnlySet<int> rejected)
{
    // Keeps a point determined when a loss has cut off all of its observations.
    private const double MinWeight = 1e-10;

    /// <summary>At full weight.</summary>
    public Fit Fit { get; private set; }

    /// <summary>With the weights that the loss leaves.</summary>
    public double Squares { get; private set; }

    /// <summary>For each observation, the share of its weight that the loss leaves. Null without a loss.</summary>
    public double[]? LossWeights { get; private set; }

    public void Add(ObservedBatch batch, ReadOnlySpan<double> whitened, ScaledLoss? loss)
    {
        if (rejected.Count == 0 && loss is null)
        {
            Add(Fit.Of(whitened));
            return;
        }

        if (loss is not null)
            LossWeights ??= Vector.Filled(observationCount, 1);
        int rows = batch.Terms.Kind.Rows;
        for (int first = 0; first < whitened.Length; first += rows)
        {
            ReadOnlySpan<double> term = whitened.Slice(first, rows);
            double weight = Math.Max(MinWeight, loss?.Weight(Vector.Dot(term, term)) ?? 1);
            for (int row = first; row < first + rows; row++)
                AddRow(batch.Observations[row], whitened[row], weight);
        }
    }

    /// <summary>Residuals that keep their whole weight.</summary>
    public void Add(Fit fit)
    {
        Fit += fit;
        Squares += 2 * fit.Cost;
    }

    private void AddRow(int observation, double residual, double weight)
    {
        if (LossWeights is not null)
            LossWeights[observation] = weight;
        if (rejected.Contains(observation))
            return;
        Fit += Fit.Of([residual]);
        Squares += weight * residual * residual;
    }
}
