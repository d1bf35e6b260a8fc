using System.Runtime.CompilerServices;
using Pilm.Networks.Modelling.Distortion;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Statistics;

/// <summary>
/// Finds the vertices where new control would take most from the variances of all. The survey has explained the coarse
/// parts of the distortion, so the errors that are left correlate like the finest parts that add up to their variance.
/// </summary>
internal static class MeasuringAdviser
{
    private const int Count = 10;
    private const int Candidates = 1000;

    // Vertices stand for their neighbours: so many in all, or one in so many of a large map.
    private const int MinSamples = 8000;
    private const int MaxVerticesPerSample = 30;

    public static MeasuringAdvice[] Advise(DistortionField field, VertexCofactors[] cofactors)
    {
        int[] samples = Every(Math.Clamp(cofactors.Length / MinSamples, 1, MaxVerticesPerSample), cofactors.Length);
        double[] variances = Array.ConvertAll(samples, vertex => (cofactors[vertex].Xx + cofactors[vertex].Yy) / 2.0);
        double total = variances.Sum();
        if (!(total > 0))
            return [];
        FieldCovariance correlation = field.Covariance.With(FinestShares(field.Map.Field!, total / samples.Length));

        // A gain only falls as others are chosen, so the best needs no more than to be checked again.
        IEnumerable<int> candidates = Every(1 + samples.Length / Candidates, samples.Length);
        var open = new PriorityQueue<int, double>(candidates.Select(sample => (sample, -GainOf(sample))));
        List<MeasuringAdvice> advice = [];
        while (advice.Count < Count && open.TryDequeue(out int sample, out double promised))
        {
            double gain = GainOf(sample);
            if (gain < -promised)
            {
                open.Enqueue(sample, -gain);
                continue;
            }
            if (gain > 0)
                advice.Add(new MeasuringAdvice(samples[sample], gain / total));
            double measured = variances[sample];
            for (int other = 0; other < samples.Length; other++)
                variances[other] -= Fall(correlation, samples[sample], measured, samples[other], variances[other]);
        }
        return [.. advice];

        double GainOf(int sample) => Gain(correlation, sample, samples, variances);
    }

    private static int[] Every(int step, int count) =>
        [.. Enumerable.Range(0, (count + step - 1) / step).Select(index => index * step)];

    [MethodImpl(Hot)]
    private static double Gain(FieldCovariance correlation, int sample, int[] samples, double[] variances)
    {
        double gain = 0;
        for (int other = 0; other < samples.Length; other++)
            gain += Fall(correlation, samples[sample], variances[sample], samples[other], variances[other]);
        return gain;
    }

    // A vertex that is known better than another can tell it little.
    [MethodImpl(Inline)]
    private static double Fall(FieldCovariance correlation, int measured, double ofMeasured, int other, double ofOther)
    {
        double shared = Math.Min(1, correlation.Between(measured, other));
        return shared * shared * Math.Min(ofMeasured, ofOther);
    }

    private static FieldPart[] FinestShares(MapField field, double variance)
    {
        List<FieldPart> shares = [];
        double left = 1;
        IEnumerable<FieldPart> local = field.Parts.Where(part => part.Shape != FieldShape.Strain);
        foreach (FieldPart part in local.OrderBy(part => part.Shape).ThenBy(part => part.Length))
        {
            shares.Add(part with { Variance = Math.Min(left, part.Variance / variance) });
            left -= shares[^1].Variance;
        }
        return [.. shares];
    }
}
