using Pilm.Networks.Kinds;

namespace Pilm.Networks.Input.Field;

/// <summary>One pointing, in metres and radians, with ppm and prism constant applied. Null was not read.</summary>
internal readonly record struct Shot(string Target, int Line)
{
    /// <summary>Of the horizontal circle, in either face.</summary>
    public double? Direction { get; init; }

    /// <summary>Of the vertical circle, in either face.</summary>
    public double? Zenith { get; init; }

    /// <summary>It counts only without a zenith angle, which shows its own.</summary>
    public Face? Face { get; init; }

    public double? SlopeDistance { get; init; }

    public double? LevelDistance { get; init; }

    /// <summary>From mark to mark.</summary>
    public double? Rise { get; init; }

    /// <summary>Where the file does not say whether that counts from mark to mark, or along the sight.</summary>
    public double? VagueRise { get; init; }

    public double? Azimuth { get; init; }

    public double? GridBearing { get; init; }

    /// <summary>Null if it is not known.</summary>
    public double? TargetHeight { get; init; } = 0;

    public Unit AngleUnit { get; init; } = Unit.Degree;

    /// <summary>Those that the user has given this very shot.</summary>
    public ShotAccuracy? Own { get; init; }
}

/// <summary>The standard deviations of a total station's three readings, as far as they are known.</summary>
internal sealed record ShotAccuracy(Accuracy? Direction, Accuracy? Zenith, Accuracy? Distance)
{
    public Accuracy? Of(ObservationKind kind) =>
        kind.IsDistance ? Distance
        : kind is IVerticalAngle ? Zenith
        : kind.IsAngular ? Direction
        : null;
}

/// <summary>An instrument over a mark, with one orientation of its circle.</summary>
internal sealed class SetUp(string station, int line)
{
    private Dictionary<string, Shot>? _backsights;
    private HashSet<string>? _targets;

    public string Station => station;

    public int Line => line;

    /// <summary>Of the instrument. Null if it is not known.</summary>
    public double? Height { get; set; } = 0;

    /// <summary>What the file says of its instrument.</summary>
    public ShotAccuracy? Accuracy { get; init; }

    /// <summary>The readings that the circle was set to, and that no shot repeats.</summary>
    public Shot[] UnshotBacksights => [.. _backsights?.Values.Where(shot => !_targets!.Contains(shot.Target)) ?? []];

    /// <summary>Null until it has a direction.</summary>
    public int? Set { get; set; }

    public bool HasBacksight => _backsights is not null;

    /// <summary>The reading counts as a direction, unless a later shot leads to the same target.</summary>
    public void AddBacksight(string target, double reading, int line, Unit unit = Unit.Degree)
    {
        if (target == station)
            return;
        _targets ??= [];
        (_backsights ??= []).TryAdd(
            target,
            new Shot(target, line)
            {
                Direction = reading,
                Face = Face.First,
                AngleUnit = unit,
            }
        );
    }

    /// <summary>For a deleted shot too, which must not come back as the reading that the circle was set to.</summary>
    public void NoteShotTo(string target) => _targets?.Add(target);
}
