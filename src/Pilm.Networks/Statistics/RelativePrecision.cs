using System.Numerics;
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

    /// <summary>The result is not final.</summary>
    Provisional,

    /// <summary>It would pass, but nothing checks one of its points.</summary>
    Unchecked,

    /// <summary>It would pass, but a failed test puts its precision in doubt.</summary>
    Unconfirmed,
}

/// <summary>How well one point is known relative to another, in metres. A figure that the pair lacks is NaN.</summary>
/// <param name="Pair">The points.</param>
/// <param name="Length">Horizontal.</param>
/// <param name="Along">The standard deviation of that length.</param>
/// <param name="Across">That at right angles to the line.</param>
/// <param name="Difference">The precision of the difference of their coordinates, with the relative ellipse.</param>
/// <param name="Error">At 95 %: the longer half axis of the ellipse, or else half the interval of the height.</param>
internal readonly record struct PairPrecision(
    PointPair Pair,
    double Length,
    double Along,
    double Across,
    PointPrecision Difference,
    double Error
);

/// <summary>The precision of the listed pairs and then of the observed ones, judged against a tolerance.</summary>
internal sealed class RelativePrecision
{
    private readonly Adjustment _adjustment;
    private readonly PairCofactors[] _cofactors;
    private readonly double _ellipseFactor;
    private readonly double _intervalFactor;
    private readonly int[] _counts = new int[Enum.GetValues<PairResult>().Length];
    private readonly ToleranceDoubts? _doubts;

    public RelativePrecision(Adjustment adjustment, PairCofactors[] cofactors, PairTolerance? tolerance)
    {
        _adjustment = adjustment;
        _cofactors = WithoutRepeats(cofactors, Network.ListedPairs!);
        _ellipseFactor = adjustment.Precision?.Basis.EllipseFactor() ?? double.NaN;
        _intervalFactor = adjustment.Precision?.Basis.IntervalFactor() ?? double.NaN;
        Tolerance = tolerance;
        if (tolerance is null)
            return;
        _doubts = new ToleranceDoubts(adjustment);
        SharesOfTolerance = new double[Count];
        for (int index = 0; index < Count; index++)
        {
            PairPrecision pair = this[index];
            SharesOfTolerance[index] = pair.Error / ToleranceOf(pair);
            _counts[(int)ResultOf(pair)]++;
        }
    }

    public PairTolerance? Tolerance { get; }

    public int Count => _cofactors.Length;

    public int Failed => CountOf(PairResult.Fail);

    public int Undetermined => CountOf(PairResult.Undetermined);

    public bool Passed => _doubts is { HasSuspects: false } && _adjustment.IsFinal && CountOf(PairResult.Pass) == Count;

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

    /// <summary>What would pass and is in doubt, in the same form.</summary>
    public string? Doubt =>
        (CountOf(PairResult.Unchecked) + CountOf(PairResult.Unconfirmed)) is > 0 and int count
            ? $"the tolerance of {Tolerance} is not proven for {count:N0} of {Count:N0} pairs of points, as "
                + (CountOf(PairResult.Unconfirmed) > 0 ? "a test has failed" : "they have an unchecked point")
            : null;

    private Network Network => _adjustment.Network;

    public PairPrecision this[int index] => Of(_cofactors[index]);

    /// <summary>Zero without a tolerance.</summary>
    public int CountOf(PairResult result) => _counts[(int)result];

    public PointPair PairAt(int index) => _cofactors[index].Pair;

    public bool IsListed(int index) => index < Network.ListedPairs!.Length;

    public double ToleranceOf(in PairPrecision pair) => Tolerance?.At(pair.Length) ?? double.NaN;

    public PairResult ResultOf(in PairPrecision pair)
    {
        if (!_adjustment.IsFinal)
            return PairResult.Provisional;
        if (double.IsNaN(pair.Error))
            return PairResult.Undetermined;
        if (_doubts is null)
            return PairResult.Unjudged;
        double tolerance = ToleranceOf(pair);
        return pair.Error > tolerance ? PairResult.Fail : _doubts.ResultOfMeeting(pair, tolerance);
    }

    // A side that is listed and also observed counts once, whichever way it runs.
    private static PairCofactors[] WithoutRepeats(PairCofactors[] cofactors, PointPair[] listed)
    {
        if (listed.Length == 0)
            return cofactors;
        HashSet<PointPair> known = [.. listed, .. listed.Select(pair => new PointPair(pair.To, pair.From))];
        return [.. cofactors.Where((each, index) => index < listed.Length || !known.Contains(each.Pair))];
    }

    private PairPrecision Of(in PairCofactors cofactors)
    {
        PointPair pair = cofactors.Pair;
        double length = LengthOf(pair);
        if (
            _adjustment.Precision is not { } precision
            || _adjustment.IsWithheld(pair.From)
            || _adjustment.IsWithheld(pair.To)
        )
            return new PairPrecision(pair, length, double.NaN, double.NaN, PointPrecision.Unknown, double.NaN);

        Coordinates from = _adjustment.Variables.ValuesOf(pair.From, _adjustment.X, double.NaN);
        Coordinates to = _adjustment.Variables.ValuesOf(pair.To, _adjustment.X, double.NaN);
        Matrix2? metres = Network.Earth.MetresPerVariable(0.5 * (from + to));
        Matrix2 covariance = precision.InMetres(cofactors.Xx, cofactors.Xy, cofactors.Yy, metres);
        PointPrecision difference = precision.Describe(covariance, precision.Scaled(cofactors.Zz));
        bool hasEllipse = !double.IsNaN(difference.Major);
        double error = hasEllipse ? _ellipseFactor * difference.Major : _intervalFactor * difference.Sz;
        if (Network.Layout == Layout.X)
            return new PairPrecision(pair, length, difference.Sz, double.NaN, difference, error);

        Complex line = (metres ?? Matrix2.Identity) * (to - from).InPlane;
        Complex along = line / line.Magnitude;
        return new PairPrecision(
            pair,
            length,
            SigmaIn(along),
            SigmaIn(Complex.ImaginaryOne * along),
            difference,
            error
        );

        double SigmaIn(Complex direction) =>
            Math.Sqrt(Math.Max(0, (Complex.Conjugate(direction) * (covariance * direction)).Real));
    }

    // Without a grid it is the chord at the mean height, as a distance is.
    private double LengthOf(PointPair pair)
    {
        Point from = _adjustment.ShownAt(pair.From);
        Point to = _adjustment.ShownAt(pair.To);
        if (Network.Layout == Layout.X)
            return Math.Abs(to.Z - from.Z);
        if (Network.Reference is not { Projection: null } reference)
            return from.DistanceTo(to);

        double height = (HeightOf(pair.From, from) + HeightOf(pair.To, to)) / 2;
        Coordinates chord =
            reference.Ellipsoid.ToGeocentric(reference.PlaceOf(to), height)
            - reference.Ellipsoid.ToGeocentric(reference.PlaceOf(from), height);
        return chord.Norm();

        double HeightOf(int index, Point adjusted)
        {
            Point known = adjusted.HasHeight ? adjusted : Network.Points[index];
            return (known.HasHeight ? known.Z : 0) + reference.GeoidAt(index).Height;
        }
    }
}
