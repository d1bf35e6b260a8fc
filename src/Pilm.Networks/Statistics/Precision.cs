using Pilm.Linear;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Modelling;

namespace Pilm.Networks.Statistics;

/// <summary>
/// A point's standard deviations and standard error ellipse, in metres: 0 where it is fixed, NaN where it was
/// left out.
/// </summary>
/// <param name="Sx">Along x.</param>
/// <param name="Sy">Along y.</param>
/// <param name="Sz">Of the height.</param>
/// <param name="Major">The ellipse's longer half axis.</param>
/// <param name="Minor">Its shorter one.</param>
/// <param name="Azimuth">Of the longer, in radians clockwise from north, below half a turn.</param>
internal readonly record struct PointPrecision(
    double Sx,
    double Sy,
    double Sz,
    double Major,
    double Minor,
    double Azimuth
)
{
    public static PointPrecision Unknown => new(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN);
}

/// <summary>The covariance of the whole network, read off point by point.</summary>
/// <param name="adjustment">The result.</param>
/// <param name="cofactors">See <see cref="NetworkCofactors.OfVariables"/>.</param>
internal sealed class Precision(Adjustment adjustment, double[] cofactors)
{
    // A smaller sigma ratio is rounding error.
    private const double PerfectFit = 1e-6;

    private readonly int[] _blockStart = Cofactors.BlockStarts(adjustment.Variables.Sizes);

    /// <summary>Whether the standard deviations are scaled by the sigma ratio.</summary>
    public bool IsAPosteriori { get; } =
        adjustment.Network.Rules.PrecisionScaling switch
        {
            PrecisionScaling.UnlessFitIsPerfect => adjustment.SigmaRatio > PerfectFit,
            PrecisionScaling.Always => adjustment.SigmaRatio is not null,
            PrecisionScaling.Never => false,
        };

    public PointPrecision Of(int point) => Of(point, adjustment.Variables.MetresPerVariable(point, adjustment.X));

    /// <summary>Along the axes of the point's own x and y, which a map draws.</summary>
    public PointPrecision OnMap(int point) => adjustment.Network.IsGeographic ? Of(point, null) : Of(point);

    /// <summary>About the point's largest standard deviation, from the stated ones alone.</summary>
    public double LargestAPriori(int point)
    {
        double variance = 0;
        foreach (
            int variable in (ReadOnlySpan<int>)[adjustment.Variables.Plane[point], adjustment.Variables.Height[point]]
        )
        {
            // A block's first and last entries are its diagonal.
            if (variable != NetworkVariables.None)
                variance = Math.Max(
                    variance,
                    Math.Max(cofactors[_blockStart[variable]], cofactors[_blockStart[variable + 1] - 1])
                );
        }
        return Root(variance);
    }

    /// <summary>Of a variable with one unknown.</summary>
    public double SigmaOf(int variable) => Root(Covariance(variable, 0, 0));

    private static double Root(double variance) => Math.Sqrt(Math.Max(0, variance));

    private PointPrecision Of(int point, Matrix2? metresPerVariable)
    {
        int plane = adjustment.Variables.Plane[point];
        int height = adjustment.Variables.Height[point];
        double sz = height == NetworkVariables.None ? double.NaN : SigmaOf(height);
        if (plane == NetworkVariables.None)
            return PointPrecision.Unknown with { Sz = sz };

        double xx = Covariance(plane, 0, 0);
        double xy = Covariance(plane, 0, 1);
        double yy = Covariance(plane, 1, 1);
        if (metresPerVariable is Matrix2 metres)
            (xx, xy, _, yy) = metres * new Matrix2(xx, xy, xy, yy) * metres.Transposed;

        // The eigenvalues of that matrix are the mean plus and minus the spread.
        double mean = (xx + yy) / 2;
        double spread = double.Hypot((xx - yy) / 2, xy);
        double azimuth = mean > 0 ? AzimuthOfAxis(Math.Atan2(2 * xy, xx - yy) / 2) : 0;
        return new PointPrecision(Root(xx), Root(yy), sz, Root(mean + spread), Root(mean - spread), azimuth);
    }

    private double AzimuthOfAxis(double bearing)
    {
        var (east, north) = adjustment.Network.Axes.ToEastNorth(Math.Cos(bearing), Math.Sin(bearing));
        return Angles.Positive(2 * Math.Atan2(east, north)) / 2;
    }

    private double Covariance(int variable, int i, int j)
    {
        int size = adjustment.Variables.Sizes[variable];
        double cofactor = cofactors[_blockStart[variable] + i * size + j];
        return IsAPosteriori ? cofactor * adjustment.Squares / adjustment.DegreesOfFreedom : cofactor;
    }
}
