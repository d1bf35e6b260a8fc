using System.Numerics;

namespace Pilm.Networks;

/// <summary>How the input's angles relate to its axes.</summary>
/// <param name="Sense">1 if its angles turn from +x towards +y, otherwise −1.</param>
/// <param name="AzimuthOfX">The azimuth of +x in radians, in the sense of its angles.</param>
/// <param name="Clockwise">Whether its angles turn clockwise seen from above.</param>
internal readonly record struct Axes(int Sense, double AzimuthOfX, bool Clockwise)
{
    public static Axes EastNorth => new(-1, Math.PI / 2, true);

    /// <summary>An azimuth of the input as a bearing, which turns from +x towards +y.</summary>
    public double BearingOf(double azimuth) => Sense * (azimuth - AzimuthOfX);

    public (double East, double North) ToEastNorth(double x, double y)
    {
        // The axes point to the four quarters, so rounding makes these exact.
        double sin = Math.Round(Math.Sin(AzimuthOfX));
        double cos = Math.Round(Math.Cos(AzimuthOfX));
        double quarterTurnFromNorth = x * sin + Sense * y * cos;
        double north = x * cos - Sense * y * sin;
        return ((Clockwise ? 1 : -1) * quarterTurnFromNorth, north);
    }

    /// <summary>As x + iy.</summary>
    public Complex FromEastNorth(double east, double north)
    {
        var (eastOfX, northOfX) = ToEastNorth(1, 0);
        var (eastOfY, northOfY) = ToEastNorth(0, 1);
        return new Complex(east * eastOfX + north * northOfX, east * eastOfY + north * northOfY);
    }
}
