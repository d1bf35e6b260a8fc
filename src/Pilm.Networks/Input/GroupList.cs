using Pilm.Model;

namespace Pilm.Networks.Input;

/// <summary>The correlation coefficient of one observation of a run with a later one.</summary>
internal delegate double Correlation(int earlier, int later);

/// <summary>The correlated groups that a reader has found, in the order of their observations.</summary>
internal sealed class GroupList
{
    private readonly List<CorrelatedGroup> _groups = [];

    public CorrelatedGroup[] ToArray() => [.. _groups];

    public void Add(GroupList later) => _groups.AddRange(later._groups);

    /// <summary>
    /// Correlates consecutive observations, none of them with one more than <paramref name="band"/> places on. Runs
    /// that are independent of each other become separate groups. Returns what is wrong, or null.
    /// </summary>
    public string? Correlate(int first, int count, Correlation correlation, int band = int.MaxValue)
    {
        int start = 0;
        while (start < count)
        {
            int end = EndOfRun(start, count, correlation, band);
            int size = end - start;
            if (size > Limits.CorrelatedObservations)
                return $"more than the limit of {Limits.CorrelatedObservations:N0} observations "
                    + "are correlated with each other.";
            if (size > 1)
            {
                double[] matrix = MatrixOf(start, size, correlation);
                if (Whitening.Of(matrix, size) is null)
                    return "the covariance matrix is not positive definite.";
                _groups.Add(new CorrelatedGroup(first + start, size, matrix));
            }
            start = end;
        }
        return null;
    }

    private static int EndOfRun(int start, int count, Correlation correlation, int band)
    {
        int end = start + 1;
        for (int i = start; i < end; i++)
        {
            int lastInBand = (int)Math.Min(count - 1, (long)i + band);
            for (int j = lastInBand; j >= end; j--)
            {
                if (correlation(i, j) != 0)
                    end = j + 1;
            }
        }
        return end;
    }

    private static double[] MatrixOf(int start, int size, Correlation correlation)
    {
        var matrix = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            matrix[i * size + i] = 1;
            for (int j = i + 1; j < size; j++)
            {
                double coefficient = correlation(start + i, start + j);
                matrix[i * size + j] = coefficient;
                matrix[j * size + i] = coefficient;
            }
        }
        return matrix;
    }
}
