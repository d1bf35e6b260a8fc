using Pilm.Model;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Modelling;

/// <summary>How steeply terms change with the coordinates.</summary>
internal static class Slopes
{
    public static double[] Of(ObservedBatch batch, int[] offset, double[] x)
    {
        int size = batch.Terms.Kind.Rows * batch.Terms.Kind.Width;

        // Orientations and calibrations are no coordinates, and their slopes are in other units.
        int counted = batch.Kind is { HasSet: true } ? size - 1 : size;
        counted -= (batch.Terms.Kind as CalibratedKind)?.UnknownCount ?? 0;
        var slopes = new double[batch.Terms.Count];
        using var terms = new TermReader(batch.Terms, offset, x, withJacobians: true);
        while (terms.Read())
        {
            for (int term = 0; term < terms.Count; term++)
            {
                Span<double> gradient = terms.Jacobians.Slice(term * size, counted);
                slopes[terms.First + term] = Vector.Norm(gradient);
            }
        }
        return slopes;
    }

    /// <summary>Changes the weight of each single observation's term so that it has the wanted slope.</summary>
    public static TermBatch Rescale(ObservedBatch batch, int[] offset, double[] x, Func<int, double> wanted)
    {
        double[] slopes = Of(batch, offset, x);
        double[] data = [.. batch.Terms.Data];
        int dataLength = batch.Terms.Kind.DataLength;
        for (int term = 0; term < slopes.Length; term++)
        {
            if (slopes[term] > 0)
                data[term * dataLength + TermWriter.WeightIndex] *= wanted(term) / slopes[term];
        }
        return batch.Terms with { Data = data };
    }
}
