using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Networks.Input;

/// <summary>The correlation coefficient of one observation of a run with a later one.</summary>
internal delegate double Correlation(int earlier, int later);

/// <summary>The observations of a network while a reader collects them.</summary>
internal sealed class NetworkDraft(Findings findings, int capacity = 0)
{
    private readonly List<double> _heightOffsets = [];
    private readonly List<double> _targetHeights = [];
    private readonly List<CorrelatedGroup> _groups = [];

    public Findings Findings { get; } = findings;

    public Growable<Observation> Observations { get; } = new(capacity);

    public DirectionSets Sets { get; } = new();

    public List<PendingSigma> PendingSigmas { get; } = [];

    /// <summary>On the ellipsoid the two ends of a sight rise in different directions, so both heights count.</summary>
    public bool KeepsTargetHeights { get; init; }

    /// <summary>Gives the points of sound observations other numbers.</summary>
    public static void Renumber(Span<Observation> observations, Func<int, int> numberOf)
    {
        foreach (ref Observation observation in observations)
        {
            observation.From = numberOf(observation.From);
            if (observation.PointCount > 1)
                observation.To = numberOf(observation.To);
            if (observation.PointCount > 2)
                observation.ThirdPoint = numberOf(observation.ThirdPoint);
        }
    }

    /// <summary>Returns the <see cref="Observation.HeightsIndex"/> of a sloping sight with these heights.</summary>
    public int AddHeights(double instrumentHeight, double targetHeight)
    {
        if (instrumentHeight == targetHeight && (targetHeight == 0 || !KeepsTargetHeights))
            return Observation.None;
        _heightOffsets.Add(targetHeight - instrumentHeight);
        if (KeepsTargetHeights)
            _targetHeights.Add(targetHeight);
        return _heightOffsets.Count - 1;
    }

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

    public Network Finish(IdTable ids, Point[] points, Layout layout, string[] paths, Axes axes, AdjustmentRules rules)
    {
        Findings.ThrowIfAnyProblem();
        if (Math.Max(points.Length, Observations.Count) > Limits.Rows)
            throw Findings.Fatal(paths[0], 1, Limits.TooMany(points.Length > Limits.Rows ? "points" : "observations"));
        return new Network
        {
            Ids = ids,
            Points = points,
            Observations = Observations.Finish(),
            Layout = layout,
            Files = Array.ConvertAll(paths, path => Path.GetFileName(path)),
            Axes = axes,
            SetCount = Sets.Count,
            HeightOffsets = [.. _heightOffsets],
            TargetHeights = [.. _targetHeights],
            Groups = [.. _groups],
            Rules = rules,
            Warnings = Findings.WarningsWithoutFolders(paths),
        };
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
