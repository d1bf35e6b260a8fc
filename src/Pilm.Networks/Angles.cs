using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks;

internal static class Angles
{
    public const double Degree = Math.PI / 180;
    public const double Gon = Math.PI / 200;
    public const double Arcsecond = Degree / 3600;

    /// <summary>The centesimal second, cc.</summary>
    public const double CentesimalSecond = 1e-4 * Gon;

    /// <summary>The same angle, within half a turn of zero.</summary>
    [MethodImpl(Inline)]
    public static double Wrap(double radians) => radians - Math.Tau * Math.Round(radians * (1 / Math.Tau));

    /// <inheritdoc cref="Wrap(double)"/>
    public static T Wrap<T>(T radians)
        where T : struct, IReal<T> => T.Chain(radians, Wrap(radians.Value), 1);

    /// <summary>The same angle, from zero to a whole turn.</summary>
    public static double Positive(double radians) => radians - Math.Tau * Math.Floor(radians / Math.Tau);

    /// <summary>The middle of some angles, measured round the circle from their mean direction.</summary>
    public static double Median(double[] radians)
    {
        double mean = Math.Atan2(radians.Sum(Math.Sin), radians.Sum(Math.Cos));
        return mean + Robust.Median(radians.Select(angle => Wrap(angle - mean)));
    }
}
