using Pilm.Linear;

namespace Pilm.Networks.Statistics;

/// <summary>A point's standard deviations and standard error ellipse, in metres: 0 where it is fixed, NaN where it was left out.</summary>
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
);

/// <summary>The covariance of the whole network, read off point by point.</summary>
internal sealed class Precision(Adjustment adjustment, SelectedInverse inverse, FreeDatum datum)
{
    /// <summary>
    /// Whether the standard deviations are scaled by the sigma ratio. A gama-local file says so itself. Without
    /// redundancy they never are, and a perfect fit of CSV input is taken for luck, so that no point looks error-free.
    /// </summary>
    public bool IsAPosteriori { get; } =
        adjustment.Network.Gama is { } rules
            ? rules.ScalePrecision && adjustment.SigmaRatio is not null
            : adjustment.SigmaRatio > 1e-6;

    public PointPrecision Of(int point)
    {
        int plane = adjustment.Variables.Plane[point],
            height = adjustment.Variables.Height[point];
        double sz = height < 0 ? double.NaN : SigmaOf(height);
        if (plane < 0)
            return new PointPrecision(double.NaN, double.NaN, sz, double.NaN, double.NaN, double.NaN);

        double xx = Covariance(plane, 0, 0),
            xy = Covariance(plane, 0, 1),
            yy = Covariance(plane, 1, 1);
        double mean = (xx + yy) / 2,
            spread = double.Hypot((xx - yy) / 2, xy),
            turn = Math.Atan2(2 * xy, xx - yy) / 2;
        var (east, north) = adjustment.Network.Axes.ToEastNorth(Math.Cos(turn), Math.Sin(turn));
        return new PointPrecision(
            Root(xx),
            Root(yy),
            sz,
            Root(mean + spread),
            Root(mean - spread),
            mean > 0 ? Angles.Positive(2 * Math.Atan2(east, north)) / 2 : 0
        );
    }

    /// <summary>Of a variable with one unknown.</summary>
    public double SigmaOf(int variable) => Root(Covariance(variable, 0, 0));

    private static double Root(double variance) => Math.Sqrt(Math.Max(0, variance));

    private double Covariance(int variable, int i, int j)
    {
        int first = adjustment.Variables.Offset[variable];
        double cofactor =
            inverse.Of(variable)[i * adjustment.Variables.Sizes[variable] + j]
            + datum.CovarianceChange(first + i, first + j);
        return IsAPosteriori ? cofactor * adjustment.Squares / adjustment.DegreesOfFreedom : cofactor;
    }
}
