using System.Numerics;

namespace Pilm.Networks.Statistics;

/// <summary>One part of a map's distortion.</summary>
/// <param name="Name">"drawing", "field" or "strain"; "sheet-field", "sheet-strain" or "sheet-offset".</param>
/// <param name="Length">The metres over which a field's correlation falls to 0.6. Otherwise 0.</param>
/// <param name="Sigma">Along each axis: in metres, or for a strain in metres for each metre.</param>
internal sealed record DistortionPart(string Name, double Length, double Sigma);

/// <summary>A vertex that is worth measuring as control.</summary>
/// <param name="Vertex">Its index.</param>
/// <param name="Gain">About the share by which the sum of all vertices' variances would fall.</param>
internal readonly record struct MeasuringAdvice(int Vertex, double Gain);

/// <summary>What the adjustment makes of an <see cref="OldMap"/>, in its order and coordinates.</summary>
/// <param name="Vertices">One whose tie holds lies exactly at its adjusted point.</param>
/// <param name="Leeway">The variance of each against its neighbours, in square metres. It is 0 for those.</param>
/// <param name="Distortion">As estimated from the survey.</param>
internal sealed record ImprovedMap(Complex[] Vertices, double[] Leeway, DistortionPart[] Distortion)
{
    /// <summary>Of a vertex, scaled like that of the points. Null if the run has no precision.</summary>
    public Func<int, PointPrecision>? PrecisionOf { get; init; }

    /// <summary>The standard deviation of each parcel's area, in square metres. Empty without precision.</summary>
    public double[] AreaSigmas { get; init; } = [];

    /// <summary>The best first, and each as if the ones before it had been measured. Empty without precision.</summary>
    public MeasuringAdvice[] Advice { get; init; } = [];
}
