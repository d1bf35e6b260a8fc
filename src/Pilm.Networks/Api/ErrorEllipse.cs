namespace Pilm.Networks;

/// <summary>
/// A point's standard error ellipse. For 95 %, multiply its half axes by <see cref="AdjustedNetwork.EllipseFactor95"/>.
/// </summary>
public sealed class ErrorEllipse
{
    internal ErrorEllipse(double semiMajor, double semiMinor, double azimuth)
    {
        SemiMajor = semiMajor;
        SemiMinor = semiMinor;
        Azimuth = azimuth;
    }

    /// <summary>The longer half axis, in metres.</summary>
    public double SemiMajor { get; }

    /// <summary>The shorter half axis, in metres.</summary>
    public double SemiMinor { get; }

    /// <summary>Of the longer, in degrees clockwise from north, from 0 to 180.</summary>
    public double Azimuth { get; }
}
