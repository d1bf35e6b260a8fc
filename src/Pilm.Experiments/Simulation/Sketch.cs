using Pilm.Networks;
using Pilm.Networks.Geodesy;

namespace Pilm.Experiments.Simulation;

/// <summary>One trial in full, to be drawn.</summary>
/// <param name="Scene">The truth and the links.</param>
/// <param name="Estimate">Of each point; NaN for one that was not located.</param>
/// <param name="Bounds">Each point's Cramér-Rao covariance; zero for one that has none.</param>
internal sealed record Sketch(Simulated Scene, Point[] Estimate, Matrix2[] Bounds)
{
    /// <summary>The links that went wrong.</summary>
    public (int A, int B)[] Spoiled { get; init; } = [];

    public bool HasConverged { get; init; }

    /// <summary>With the points as they start, which for a sensor is nowhere.</summary>
    public static Sketch Unsolved(Simulated scene) =>
        new(scene, [.. scene.Network.Points], new Matrix2[scene.Truth.Length]);

    /// <summary>Every pair of points that is observed, once.</summary>
    public (int A, int B)[] Links() =>
        [.. Scene.Measurements.SelectMany(o => o.Points.Skip(1).Select(other => (o.From, other))).Distinct()];
}
