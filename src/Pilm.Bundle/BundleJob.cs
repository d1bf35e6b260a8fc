using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Model.Derivatives;
using Pilm.Strategies;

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

    public const string FormatName = "bundle";
    private const int Version = 1;

    // A sighting is stored in 24 bytes, and has a block of 27 doubles in the normal equations, besides its term.
    private const double MemoryPerByte = 14;

    // Far points keep drifting, so a bundle of any size gets the tolerance of a large problem.
    private const double DefaultTolerance = 1e-6;

    public int Cameras { get; } = cameras;

    public int[] Sightings { get; } = sightings;

    public double[] Pixels { get; } = pixels;

    public int Points => (start.Length - Reprojection.CameraSize * Cameras) / Reprojection.PointSize;

    public int DegreesOfFreedom => Pixels.Length - start.Length + Defect;

    public override string Format => FormatName;

    public static Catalog Register(Catalog catalog)
    {
        UserKind<Reprojection>.Register(catalog.Kinds, (sizes, rows) => new AnalyticKind<Reprojection>(sizes, rows));
        return catalog.AddFormat(FormatName, Read, MemoryPerByte);
    }

    /// <summary>Focal lengths, angles and points differ in scale by many orders, and points share no term.</summary>
    public static RunSettings WithDefaults(RunSettings settings) =>
        settings with
        {
            LinearSolver = settings.LinearSolver ?? LinearSolver.Schur,
            JacobiScaling = settings.Heeds(Setting.JacobiScaling),
            Tolerance = settings.Tolerance ?? DefaultTolerance,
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

    public override Problem Pose(RunSettings settings, IJobState? jobState = null, int threads = 1)
    {
        int[] variables = [.. Sightings];
        for (int point = 1; point < variables.Length; point += 2)
            variables[point] += Cameras;

        var kind = new AnalyticKind<Reprojection>(
            [Reprojection.CameraSize, Reprojection.PointSize],
            Reprojection.Count
        );
        var terms = new TermBatch(kind, variables, Pixels) { Loss = settings.ScaledLoss };
        int[] sizes =
        [
            .. Enumerable.Repeat(Reprojection.CameraSize, Cameras),
            .. Enumerable.Repeat(Reprojection.PointSize, Points),
        ];
        return new Problem(sizes, isFixed: new bool[sizes.Length], start, [terms]);
    }

    private static BundleJob Read(Stream stream)
    {
        BundleJob job = BinaryArrays.Decode(stream, "bundle", Version, reader => new BundleJob(
            cameras: reader.ReadInt32(),
            sightings: reader.ReadArray<int>(),
            pixels: reader.ReadArray<double>(),
            start: reader.ReadArray<double>()
        ));
        return job.IsSound() ? job : throw new InvalidDataException("The stored bundle is damaged.");
    }

    // The kernels trust every index.
    private bool IsSound()
    {
        if (Cameras < 0 || (long)Reprojection.CameraSize * Cameras > start.Length)
            return false;
        if (
            start.Length % Reprojection.PointSize != 0
            || Sightings.Length % 2 != 0
            || Sightings.Length != Pixels.Length
        )
            return false;
        for (int at = 0; at < Sightings.Length; at += 2)
        {
            if ((uint)Sightings[at] >= Cameras || (uint)Sightings[at + 1] >= Points)
                return false;
        }
        return true;
    }
}
