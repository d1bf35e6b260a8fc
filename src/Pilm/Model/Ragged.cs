namespace Pilm.Model;

/// <summary>Vectors of any lengths as one vector, each with its length in front.</summary>
internal static class Ragged
{
    public static double[] Pack(params IEnumerable<double[]> vectors) =>
        [.. vectors.SelectMany(vector => vector.Prepend(vector.Length))];

    /// <exception cref="InvalidDataException">They were not packed.</exception>
    public static double[][] Unpack(double[] packed)
    {
        List<double[]> vectors = [];
        for (int at = 0; at < packed.Length; at += 1 + vectors[^1].Length)
        {
            double length = packed[at];
            if (!double.IsInteger(length) || length < 0 || length >= packed.Length - at)
                throw new InvalidDataException("The stored outcomes are damaged.");
            vectors.Add(packed.AsSpan(at + 1, (int)length).ToArray());
        }
        return [.. vectors];
    }
}
