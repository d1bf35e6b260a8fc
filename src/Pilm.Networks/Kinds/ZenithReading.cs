using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>A kind that reads the vertical circle.</summary>
internal interface IVerticalAngle
{
    ZenithReading ZenithOf(double value);
}

internal enum Face
{
    First,
    Second,
}

/// <summary>A reading of the vertical circle, of any kind and face, as a zenith angle in the first face.</summary>
/// <param name="Angle">From zero to half a turn.</param>
/// <param name="Sense">1 if that grows with the reading, and otherwise −1.</param>
/// <param name="Face">The one that it was read in.</param>
internal readonly record struct ZenithReading(double Angle, int Sense, Face Face)
{
    public static ZenithReading Of(in Observation angle) => ((IVerticalAngle)angle.Kind).ZenithOf(angle.Value);

    /// <param name="radians">Down from the zenith, and on round the circle.</param>
    /// <param name="sense">1 if that grows with the reading, and otherwise −1.</param>
    [MethodImpl(Inline)]
    public static ZenithReading OnCircle(double radians, int sense) =>
        radians > Math.PI ? new(Math.Tau - radians, -sense, Face.Second) : new(radians, sense, Face.First);
}
