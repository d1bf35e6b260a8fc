using System.Numerics;
using MathNet.Numerics.Distributions;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Statistics;

/// <summary>How a pair stands against the tolerance.</summary>
internal enum PairResult
{
    /// <summary>No tolerance was named.</summary>
    Unjudged,
    Pass,
    Fail,

    /// <summary>A point was left out, or there is no precision.</summary>
    Undetermined,

    /// <summary>The run did not converge.</summary>
    Provisional,
}

/// <summary>How well one point is known relative to another, in metres. A figure that the pair lacks is NaN.</summary>
/// <param name="Pair">The points.</param>
/// <param name="Length">Horizontal.</param>
/// <param name="Along">The standard deviation of that length.</param>
/// <param name="Across">That at right angles to the line.</param>
/// <param name="Difference">The precision of the difference of their coordinates, with the relative ellipse.</param>
internal readonly record struct PairPrecision(
    PointPair Pair,
    double Length,
    double Along,
    double Across,
    PointPrecision Difference
)
{
    private const double Confidence = 0.95;

    private static readonly double EllipseFactor = Math.Sqrt(-2 * Math.Log(1 - Confidence));
    private static readonly double IntervalFactor = Normal.InvCDF(0, 1, (1 + Confidence) / 2);

    /// <summary>At 95 %: the longer half axis of the ellipse, or without one half the interval of the height.</summary>
    public double Error =>
        double.IsNaN(Difference.Major) ? IntervalFactor * Difference.Sz : EllipseFactor * Difference.Major;
}

/// <summary>The precision of the listed pairs and then of the observed ones, judged against a tolerance.</summary>
internal sealed class RelativePrecision
{
    private readonly Adjustment _adjustment;
    private readonly PairCofactors[] _cofactors;

    public RelativePrecision(Adjustment adjustment, PairCofactors[] cofactors, PairTolerance? tolerance)
    {
        _adjustment = adjustment;
        _cofactors = cofactors;
        Tolerance = tolerance;
        if (tolerance is null)
            return;
        SharesOfTolerance = new double[Count];
        for (int index = 0; index < Count; index++)
        {
            PairPrecision pair = this[index];
            SharesOfTolerance[index] = pair.Error / ToleranceOf(pair);
            PairResult result = ResultOf(pair);
            Failed += result == PairResult.Fail ? 1 : 0;
            Undetermined += result == PairResult.Undetermined ? 1 : 0;
        }
    }

    public PairTolerance? Tolerance { get; }

    public int Count => _cofactors.Length;

    public int Failed { get; }

    public int Undetermined { get; }

    public bool Passed => Tolerance is not null && _adjustment.HasConverged && Failed + Undetermined == 0;

    /// <summary>Each pair's error over its tolerance. Empty if none was named.</summary>
    public double[] SharesOfTolerance { get; } = [];

    /// <summary>What does not pass, as the rest of a sentence. Null if that is nothing.</summary>
    public string? Failure =>
        (Failed, Undetermined) switch
        {
            (0, 0) => null,
            (_, 0) => $"the tolerance of {Tolerance} is missed by {Failed:N0} of {Count:N0} pairs of points",
            _ => $"the tolerance of {Tolerance} is missed by {Failed:N0} of {Count:N0} pairs of points, "
                + $"and cannot be tested for {Undetermined:N0}",
        };

    private Network Network => _adjustment.Network;

    public PairPrecision this[int index] => Of(_cofactors[index]);

    public PointPair PairAt(int index) => _cofactors[index].Pair;

    public bool IsListed(int index) => index < Network.ListedPairs!.Length;

    public double ToleranceOf(in PairPrecision pair) => Tolerance?.At(pair.Length) ?? double.NaN;

    public PairResult ResultOf(in PairPrecision pair)
    {
        if (!_adjustment.HasConverged)
            return PairResult.Provisional;
        if (double.IsNaN(pair.Error))
            return PairResult.Undetermined;
        if (Tolerance is null)
            return PairResult.Unjudged;
        return pair.Error <= ToleranceOf(pair) ? PairResult.Pass : PairResult.Fail;
    }

    private PairPrecision Of(in PairCofactors cofactors)
    {
        PointPair pair = cofactors.Pair;
        double length = LengthOf(pair);
        if (_adjustment.Precision is not { } precision)
            return new PairPrecision(pair, length, double.NaN, double.NaN, PointPrecision.Unknown);

        Coordinates from = _adjustment.Variables.ValuesOf(pair.From, _adjustment.X, double.NaN);
        Coordinates to = _adjustment.Variables.ValuesOf(pair.To, _adjustment.X, double.NaN);
        Matrix2? metres = Network.Earth.MetresPerVariable(0.5 * (from + to));
        Matrix2 covariance = precision.InMetres(cofactors.Xx, cofactors.Xy, cofactors.Yy, metres);
        PointPrecision difference = precision.Describe(covariance, precision.Scaled(cofactors.Zz));
        if (Network.Layout == Layout.X)
            return new PairPrecision(pair, length, difference.Sz, double.NaN, difference);

        Complex line = (metres ?? Matrix2.Identity) * (to - from).InPlane;
        Complex along = line / line.Magnitude;
        return new PairPrecision(pair, length, SigmaIn(along), SigmaIn(Complex.ImaginaryOne * along), difference);

        double SigmaIn(Complex direction) =>
            Math.Sqrt(Math.Max(0, (Complex.Conjugate(direction) * (covariance * direction)).Real));
    }

    // Without a grid it is the chord at the mean height, as a distance is.
    private double LengthOf(PointPair pair)
    {
        Point from = _adjustment.PointAt(pair.From);
        Point to = _adjustment.PointAt(pair.To);
        if (Network.Layout == Layout.X)
            return Math.Abs(to.Z - from.Z);
        if (Network.Reference is not { Projection: null } reference)
            return from.DistanceTo(to);

        double height = (HeightOf(pair.From, from) + HeightOf(pair.To, to)) / 2;
        Coordinates chord =
            reference.Ellipsoid.ToGeocentric(reference.PlaceOf(to), height)
            - reference.Ellipsoid.ToGeocentric(reference.PlaceOf(from), height);
        return Math.Sqrt(chord.Dot(chord));

        double HeightOf(int index, Point adjusted)
        {
            Point known = adjusted.HasHeight ? adjusted : Network.Points[index];
            return (known.HasHeight ? known.Z : 0) + reference.GeoidAt(index).Height;
        }
    }
}
