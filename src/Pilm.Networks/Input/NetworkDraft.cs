using Pilm.Linear;
using Pilm.Sparse;

namespace Pilm.Networks.Input;

/// <summary>The observations of a network while a reader collects them.</summary>
internal sealed class NetworkDraft(Findings findings, int capacity = 0)
{
    private readonly Dictionary<(int Station, string Name), int> _namedSets = [];

    public Findings Findings { get; } = findings;

    public Growable<Observation> Observations { get; } = new(capacity);

    public List<double> Lifts { get; } = [];

    public List<CorrelatedGroup> Groups { get; } = [];

    public int SetCount { get; private set; }

    public int NewSet() => SetCount++;

    public int SetNamed(int station, string name) =>
        _namedSets.TryGetValue((station, name), out int set) ? set : _namedSets[(station, name)] = NewSet();

    /// <summary>What a sloping sight with this lift keeps in <see cref="Observation.Third"/>.</summary>
    public int Lift(double metres)
    {
        if (metres == 0)
            return -1;
        Lifts.Add(metres);
        return Lifts.Count - 1;
    }

    /// <summary>
    /// Correlates consecutive observations, given the coefficient of each with each later one. Runs that are
    /// independent of each other become separate groups. Returns what is wrong, or null.
    /// </summary>
    public string? Correlate(int first, int count, Func<int, int, double> coefficient, int band = int.MaxValue)
    {
        for (int start = 0, end = 1; start < count; start = end++)
        {
            for (int i = start; i < end; i++)
            {
                for (int j = (int)Math.Min(count - 1, (long)i + band); j >= end; j--)
                    if (coefficient(i, j) != 0)
                        end = j + 1;
            }
            int size = end - start;
            if (size == 1)
                continue;
            if (size > Limits.CorrelatedObservations)
                return $"more than the limit of {Limits.CorrelatedObservations:N0} observations are correlated with each other.";

            var matrix = new double[size * size];
            for (int i = 0; i < size; i++)
            for (int j = i; j < size; j++)
                matrix[i * size + j] = matrix[j * size + i] = i == j ? 1 : coefficient(start + i, start + j);
            if (Whitening.Of(matrix, size) is null)
                return "the covariance matrix is not positive definite.";
            Groups.Add(new CorrelatedGroup(first + start, size, matrix));
        }
        return null;
    }

    public Network Finish(IdTable ids, Point[] points, Layout layout, string[] paths, Axes axes, GamaRules? rules)
    {
        Findings.ThrowIfAnyProblem();

        // Results and the store name the files, but not where they happened to lie.
        string[] files = Array.ConvertAll(paths, path => Path.GetFileName(path));
        return new Network
        {
            Ids = ids,
            Points = points,
            Observations = Observations.Finish(),
            Layout = layout,
            Files = files,
            Axes = axes,
            SetCount = SetCount,
            Lifts = [.. Lifts],
            Groups = [.. Groups],
            Gama = rules,
            Warnings = Findings.Warnings.ConvertAll(warning =>
                paths
                    .Zip(files)
                    .Aggregate(warning, (text, file) => text.Replace(file.First, file.Second, StringComparison.Ordinal))
            ),
        };
    }
}
