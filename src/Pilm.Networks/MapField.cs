using System.Numerics;

namespace Pilm.Networks;

/// <summary>How one part of a map's distortion ties two vertices together. The numbers are stored.</summary>
internal enum FieldShape
{
    /// <summary>Not at all: each vertex has its own error.</summary>
    Drawing = 0,

    /// <summary>By a correlation that falls with their distance like a Gaussian.</summary>
    Smooth = 1,

    /// <summary>A turn, a wrong scale or a shear.</summary>
    Strain = 2,
    Offset = 3,
}

/// <summary>The numbers are stored.</summary>
internal enum FieldScope
{
    Map = 0,

    /// <summary>Each sheet has this part to itself.</summary>
    Sheet = 1,
}

/// <summary>One of the independent parts that add up to a map's distortion. Stored as it lies in memory.</summary>
/// <param name="Shape">Its kind.</param>
/// <param name="Scope">Where it holds.</param>
/// <param name="Length">Of a smooth part, in metres. Otherwise 0.</param>
/// <param name="Variance">Along each axis.</param>
internal readonly record struct FieldPart(FieldShape Shape, FieldScope Scope, double Length, double Variance);

/// <summary>What the preparation has learnt about a map's distortion.</summary>
/// <param name="Factor">Turns and scales the whole map to about where it belongs.</param>
/// <param name="Offset">Then shifts it there.</param>
/// <param name="Parts">Of the distortion that remains.</param>
/// <param name="DoubtedRows">The observations of the ties that look wrong before any adjustment.</param>
internal sealed record MapField(Complex Factor, Complex Offset, FieldPart[] Parts, int[] DoubtedRows)
{
    public Complex Place(Complex vertex) => Factor * vertex + Offset;
}
