using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Networks.Modelling;

/// <summary>How steeply terms change with the coordinates.</summary>
internal static class Slopes
{
    public static double[] Of(TermBatch batch, int[] offset, double[] x)
    {
        // An orientation is no coordinate, and its slope is in other units.
        int size = batch.Kind.Rows * batch.Kind.Width,
            used = batch.Kind == Kinds.Formulas.Direction ? size - 1 : size;
        var slopes = new double[batch.Count];
        using var terms = new TermReader(batch, offset, x, withJacobians: true);
        while (terms.Read())
        {
            for (int term = 0; term < terms.Count; term++)
                slopes[terms.First + term] = Math.Sqrt(
                    Vector.Dot(terms.Jacobians.Slice(term * size, used), terms.Jacobians.Slice(term * size, used))
                );
        }
        return slopes;
    }

    /// <summary>Changes the weight of each single observation's term so that it has the wanted slope.</summary>
    public static TermBatch Rescale(TermBatch batch, int[] offset, double[] x, Func<int, double> wanted)
    {
        double[] slopes = Of(batch, offset, x),
            data = [.. batch.Data];
        for (int term = 0; term < slopes.Length; term++)
            if (slopes[term] > 0)
                data[term * batch.Kind.DataLength + 1] *= wanted(term) / slopes[term];
        return batch with { Data = data };
    }
}
