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
/// <param name="scaling">The user's choice, or else the input's.</param>
internal sealed class Precision(Adjustment adjustment, double[] cofactors, PrecisionScaling scaling)
{
    private readonly int[] _blockStart = Cofactors.BlockStarts(adjustment.Variables.Sizes);

    public PrecisionBasis Basis { get; } = new(adjustment, scaling);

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
    public double SigmaOf(int variable) => Root(Scaled(Cofactor(variable, 0, 0)));

    public double Scaled(double cofactor) => cofactor * Basis.Scale * Basis.Scale;

    /// <summary>The covariance of a plane position, or of the difference of two, from its cofactors.</summary>
    public Matrix2 InMetres(double xx, double xy, double yy, Matrix2? metresPerVariable)
    {
        var covariance = new Matrix2(Scaled(xx), Scaled(xy), Scaled(xy), Scaled(yy));
        return metresPerVariable is Matrix2 metres ? metres * covariance * metres.Transposed : covariance;
    }

    public PointPrecision Describe(Matrix2 covariance, double heightVariance)
    {
        var (xx, xy, _, yy) = covariance;
        double sz = Root(heightVariance);
        if (double.IsNaN(xx))
            return PointPrecision.Unknown with { Sz = sz };

        // The eigenvalues are the mean plus and minus the spread.
        double mean = (xx + yy) / 2;
        double spread = double.Hypot((xx - yy) / 2, xy);
        double azimuth = mean > 0 ? AzimuthOfAxis(Math.Atan2(2 * xy, xx - yy) / 2) : 0;
        return new PointPrecision(Root(xx), Root(yy), sz, Root(mean + spread), Root(mean - spread), azimuth);
    }

    private static double Root(double variance) => Math.Sqrt(Math.Max(0, variance));

    private PointPrecision Of(int point, Matrix2? metresPerVariable)
    {
        int plane = adjustment.Variables.Plane[point];
        int height = adjustment.Variables.Height[point];
        double xx = Cofactor(plane, 0, 0);
        double xy = Cofactor(plane, 0, 1);
        double yy = Cofactor(plane, 1, 1);
        return Describe(InMetres(xx, xy, yy, metresPerVariable), Scaled(Cofactor(height, 0, 0)));
    }

    private double AzimuthOfAxis(double bearing)
    {
        var (east, north) = adjustment.Network.Axes.ToEastNorth(Math.Cos(bearing), Math.Sin(bearing));
        return Angles.Positive(2 * Math.Atan2(east, north)) / 2;
    }

    private double Cofactor(int variable, int i, int j) =>
        variable == NetworkVariables.None
            ? double.NaN
            : cofactors[_blockStart[variable] + i * adjustment.Variables.Sizes[variable] + j];
}
