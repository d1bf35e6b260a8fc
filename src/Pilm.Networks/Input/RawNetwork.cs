using Pilm.Networks.Input.Geoids;

namespace Pilm.Networks.Input;

/// <summary>A network as it was read, before its preparation.</summary>
/// <param name="Network">The preparation changes it in place.</param>
internal sealed record RawNetwork(Network Network)
{
    /// <summary>One that can only be applied once all points have a start.</summary>
    public Geoid? PendingGeoid { get; init; }

    /// <summary>The standard deviations that wait for the lengths of sights.</summary>
    public PendingSigma[] PendingSigmas { get; init; } = [];

    public StatedSight[] StatedSights { get; init; } = [];

    public MapPlace[] MapPlaces { get; init; } = [];
}
