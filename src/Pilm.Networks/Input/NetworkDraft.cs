using Pilm.Sparse;

namespace Pilm.Networks.Input;

/// <summary>The observations of a network while a reader collects them.</summary>
internal sealed class NetworkDraft(Findings findings, int capacity = 0)
{
    private readonly List<double> _heightOffsets = [];
    private readonly List<double> _targetHeights = [];

    public Findings Findings { get; } = findings;

    public Growable<Observation> Observations { get; } = new(capacity);

    public DirectionSets Sets { get; } = new();

    public GroupList Groups { get; } = new();

    public InstrumentLog Instruments { get; } = new();

    public StatedWeights Weights { get; } = new();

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
            Groups = Groups.ToArray(),
            Instruments = Instruments.Finish(),
            Weights = Weights,
            Rules = rules,
            Warnings = Findings.WarningsWithoutFolders(paths),
        };
    }
}
