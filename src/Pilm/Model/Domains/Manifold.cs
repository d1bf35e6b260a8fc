using Pilm.Model.Domains;

namespace Pilm;

/// <summary>The manifolds of rotations and poses. Angles are radians.</summary>
public static class Manifold
{
    /// <summary>One angle, kept from −π to π.</summary>
    public static IManifold Angle { get; } = new PlaneMotion(shifts: 0);

    /// <summary>x, y and an <see cref="Angle"/>.</summary>
    public static IManifold Pose2 { get; } = new PlaneMotion(shifts: 2);

    /// <summary>A unit quaternion as x, y, z, w. Its steps are turns about the three fixed axes.</summary>
    public static IManifold Quaternion { get; } = new SpaceMotion(shifts: 0);

    /// <summary>x, y, z and a <see cref="Quaternion"/>: seven values, which move in six directions.</summary>
    public static IManifold Pose3 { get; } = new SpaceMotion(shifts: 3);
}
