using Pilm.Networks.Input.Geoids;

namespace Pilm.Networks.Input.Formats;

/// <summary>A network as it was read, before its preparation.</summary>
/// <param name="Network">The preparation changes it in place.</param>
/// <param name="PendingGeoid">One that can only be applied once all points have a start.</param>
internal sealed record RawNetwork(Network Network, Geoid? PendingGeoid = null)
{
    public PendingSigma[] PendingSigmas { get; init; } = [];
}
