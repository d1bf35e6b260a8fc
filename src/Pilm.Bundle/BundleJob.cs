using Pilm.Derivatives;
using Pilm.Methods;
using Pilm.Model;

namespace Pilm.Bundle;

/// <summary>Cameras, points and sightings.</summary>
/// <param name="cameras">How many of the variables, counted from the first, are cameras.</param>
/// <param name="sightings">The camera and the point of each sighting, each numbered from 0.</param>
/// <param name="pixels">Its x and y.</param>
/// <param name="start">The cameras, then the points.</param>
internal sealed class BundleJob(int cameras, int[] sightings, double[] pixels, double[] start) : Job
{
    /// <summary>A reconstruction can shift, turn and stretch without changing any image.</summary>
    public const int Defect = 7;

    private const string FormatName = "bundle";
    private const int Version = 1;

    public int Cameras { get; } = cameras;

    public int[] Sightings { get; } = sightings;

    public double[] Pixels { get; } = pixels;

    public int Points => (start.Length - Reprojection.CameraSize * Cameras) / Reprojection.PointSize;

    public int DegreesOfFreedom => Pixels.Length - start.Length + Defect;

    public override string Format => FormatName;

    public static Catalog Register(Catalog catalog) =>
        UserKind<Reprojection>
            .Register(catalog, sizes => new AnalyticKind<Reprojection>(sizes))
            .AddFormat(FormatName, stream =>
                BinaryArrays.Decode(stream, "bundle", Version, reader => new BundleJob(
                    reader.ReadInt32(),
                    reader.ReadArray<int>(),
                    reader.ReadArray<double>(),
                    reader.ReadArray<double>()
                ))
                    is { IsSound: true } job
                    ? job
                    : throw new InvalidDataException("The stored bundle is damaged.")
            );

    /// <summary>Focal lengths, angles and points differ in scale by many orders, and points share no observation.</summary>
    public static RunSettings Suit(RunSettings settings) =>
        settings with
        {
            LinearSolver = settings.LinearSolver ?? LinearSolver.Schur,
            JacobiScaling = settings.Strategy is Strategy.Lm or Strategy.Dogleg,
            Tolerance = settings.Tolerance ?? 1e-6,
        };

    public override void Write(Stream stream)
    {
        var writer = new BinaryWriter(stream);
        writer.Write(Version);
        writer.Write(Cameras);
        writer.WriteArray<int>(Sightings);
        writer.WriteArray<double>(Pixels);
        writer.WriteArray<double>(start);
    }

    public override Problem Pose(RunSettings settings, double[] jobState)
    {
        var terms = new TermBatch(
            new AnalyticKind<Reprojection>([Reprojection.CameraSize, Reprojection.PointSize]),
            [.. Sightings.Select((index, at) => index + at % 2 * Cameras)],
            Pixels
        );
        return new Problem(
            [
                .. Enumerable.Repeat(Reprojection.CameraSize, Cameras),
                .. Enumerable.Repeat(Reprojection.PointSize, Points),
            ],
            new bool[Cameras + Points],
            start,
            [terms with { Loss = settings.ScaledLoss }]
        );
    }

    private bool IsSound =>
        Cameras >= 0
        && (long)Reprojection.CameraSize * Cameras <= start.Length
        && start.Length % Reprojection.PointSize == 0
        && Sightings.Length % 2 == 0
        && Sightings.Length == Pixels.Length
        && Sightings.Index().All(entry => (uint)entry.Item < (entry.Index % 2 == 0 ? Cameras : Points));
}
