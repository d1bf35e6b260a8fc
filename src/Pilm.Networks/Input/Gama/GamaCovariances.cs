using Pilm.Networks.Input.Xml;
using Pilm.Sparse;

namespace Pilm.Networks.Input.Gama;

/// <summary>Reads a <c>cov-mat</c>: the upper band of a group's covariance matrix, row by row.</summary>
internal static class GamaCovariances
{
    /// <summary>
    /// Gives the draft's observations from <paramref name="first"/> on their sigmas and correlations.
    /// </summary>
    public static void Read(XmlCursor xml, Element element, NetworkDraft draft, int first)
    {
        double dimension = element.RequiredNumber("dim");
        double band = element.RequiredNumber("band");
        element.Finish();
        string[] words = Element.WordsOf(xml.ReadText(element));
        int count = draft.Observations.Count - first;

        string? cause = CheckShape(dimension, band, count, words.Length);
        if (cause is null)
        {
            double[] entries = Array.ConvertAll(words, word => element.Parse(word, "the entry"));
            cause = Apply(draft, first, (int)band, entries);
        }
        if (cause is not null)
            element.Problem(cause);
    }

    private static string? CheckShape(double dimension, double band, int count, int entryCount)
    {
        if (dimension != count)
            return $"dim is {dimension}, but the group has {count} observations.";
        if (!(band >= 0 && band < count && double.IsInteger(band)))
            return "band must be a whole number from 0 to dim - 1.";
        double expected = count * (band + 1) - band * (band + 1) / 2;
        return entryCount == expected ? null : $"dim and band call for {expected} numbers, but there are {entryCount}.";
    }

    private static string? Apply(NetworkDraft draft, int first, int band, double[] entries)
    {
        Span<Observation> observations = draft.Observations.Items[first..];
        int count = observations.Length;
        int[] rowLengths = [.. Enumerable.Range(0, count).Select(row => Math.Min(band + 1, count - row))];
        int[] rowStart = Indices.Starts(rowLengths);
        double[] sigmas = Array.ConvertAll(rowStart[..count], diagonal => Math.Sqrt(entries[diagonal]));

        // The cc is the smallest of the units.
        if (!sigmas.All(sigma => sigma * Angles.CentesimalSecond >= Limits.MinSigma))
            return "the covariance matrix is not positive definite.";
        for (int i = 0; i < count; i++)
            observations[i].Sigma = sigmas[i] * DefaultSigmas.UnitFor(observations[i].Unit);
        return draft.Groups.Correlate(first, count, CoefficientOf, band);

        double CoefficientOf(int i, int j) =>
            j - i <= band ? entries[rowStart[i] + j - i] / (sigmas[i] * sigmas[j]) : 0;
    }
}
