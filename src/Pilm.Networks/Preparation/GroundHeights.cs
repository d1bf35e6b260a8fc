using Pilm.Networks.Geodesy;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Preparation;

/// <summary>
/// On the ellipsoid a length depends on the heights of its ends, by 0.16 ppm for each metre. This gives a height to the
/// points that have none, and refuses a job that nothing gives one.
/// </summary>
internal sealed class GroundHeights
{
    // In metres, and 8 ppm. A mean height further from the points' own contradicts them.
    private const double MaxGapToGiven = 50;

    private readonly Network _network;
    private readonly double? _meanHeight;
    private readonly OptionWording _wording;
    private readonly bool _hasHeightControl;

    /// <param name="network">With the coordinates as they were given.</param>
    /// <param name="options">With the user's mean height, if any.</param>
    public GroundHeights(Network network, PreparationOptions options)
    {
        _network = network;
        _meanHeight = options.MeanHeight;
        _wording = options.Wording;
        if (network.Reference is null)
        {
            if (_meanHeight is not null)
                throw new InputException(
                    $"{_wording.MeanHeight} needs latitudes and longitudes, or {_wording.Projection}."
                );
            return;
        }

        _hasHeightControl = Points.Any(point => point.HasHeight) || network.ObservationsInUse.Any(ObservesHeight);
        if (_hasHeightControl)
        {
            RefuseContradiction();
            return;
        }
        _meanHeight ??= HeightShownByPositions(network.Reference);
        if (_meanHeight is null)
            RefuseLengthsAt(_ => true);
    }

    private Point[] Points => _network.Points;

    /// <summary>Gives the starting values a height to go on from.</summary>
    public void Seed()
    {
        if (_hasHeightControl || _meanHeight is not double mean || Points.Any(point => point.HasHeight))
            return;
        int placed = Array.FindIndex(Points, point => point.LacksHeight && point.HasPlane);
        int seed = placed >= 0 ? placed : Array.FindIndex(Points, point => point.LacksHeight);
        if (seed >= 0)
            Points[seed].Z = mean;
    }

    /// <summary>Once the starting values are derived.</summary>
    public void Complete()
    {
        int[] known = [.. _network.PointsWhere(point => point.HasHeight)];
        if (!_hasHeightControl && _meanHeight is double mean && known.Length > 0)
        {
            double rise = mean - known.Average(point => Points[point].Z);
            foreach (int point in known)
                Points[point].Z += rise;
        }

        int[] lacking = [.. _network.PointsWhere(point => point.HasPlane && !point.HasHeight)];
        if (lacking.Length == 0)
            return;
        TakeFromNeighbours(known);
        WarnOfAssumed(Array.FindAll(lacking, point => Points[point].HasHeight));
        if (_meanHeight is null)
            RefuseLengthsAt(point => !Points[point].HasHeight);
        foreach (int point in lacking.Where(point => !Points[point].HasHeight))
            Points[point].Z = _meanHeight ?? double.NaN;
    }

    private static bool IsGroundLength(Observation observation) =>
        observation.Kind is BaselineKind or { IsDistance: true, IsReducedDistance: false };

    private bool ObservesHeight(Observation observation) =>
        observation.PointCount == 1 && observation.Kind.Needs(_network.Layout).Has(Parts.Height);

    // Only zero is taken: lengths that are too long for their ends may as well be in error, or the ends only rough.
    private double? HeightShownByPositions(GeodeticReference reference)
    {
        double total = 0;
        double excess = 0;
        double variance = 0;
        foreach (Observation length in _network.ObservationsInUse.Where(IsLevelBetweenGiven))
        {
            Coordinates chord = OnEllipsoid(length.To) - OnEllipsoid(length.From);
            double gap = length.Value - chord.Norm();
            total += length.Value;
            excess += gap;
            variance += Math.Max(gap * gap, length.Sigma * length.Sigma);
        }
        double highest = (Math.Abs(excess) + 2 * Math.Sqrt(variance)) / total * reference.Ellipsoid.SemiMajorAxis;
        if (!(highest <= MaxGapToGiven))
            return null;
        _network.Warnings.Add(
            "No point has a height. The distances fit the given coordinates at height zero, so the job is taken to lie "
                + $"there. If those coordinates are only starts, {_wording.ChooseMeanHeight}."
        );
        return 0;

        bool IsLevelBetweenGiven(Observation length) =>
            length.Kind == ObservationKind.Distance && Points[length.From].HasPlane && Points[length.To].HasPlane;

        Coordinates OnEllipsoid(int point) => reference.Ellipsoid.ToGeocentric(reference.PlaceOf(Points[point]), 0);
    }

    private void RefuseLengthsAt(Predicate<int> lacksHeight)
    {
        foreach (Observation length in _network.ObservationsInUse.Where(o => IsGroundLength(o) && lacksHeight(o.From)))
            throw new InputException(
                $"{_network.Where(length)}: nothing says how high this length was measured, and each 100 m of height "
                    + $"change it by 16 ppm. Give a point its height, or {_wording.ChooseMeanHeight}."
            );
    }

    private void RefuseContradiction()
    {
        if (_meanHeight is not double mean || !Points.Any(point => point.HasHeight))
            return;
        double[] given = [.. Points.Where(point => point.HasHeight).Select(point => point.Z)];
        if (mean < given.Min() - MaxGapToGiven || mean > given.Max() + MaxGapToGiven)
            throw new InputException(
                $"{_wording.MeanHeight} is {mean} m, but the points have heights of {given.Min():0} to {given.Max():0} "
                    + "m. It is for a job without heights; leave it out, or give the points their true ones."
            );
    }

    private void WarnOfAssumed(int[] points)
    {
        if (points.Length > 0 && _network.ObservationsInUse.Any(o => o.Kind.IsDistance && IsGroundLength(o)))
            _network.Warnings.Add(
                "These points have no height, and are taken to lie as high as their neighbours: "
                    + $"{_network.QuotedIds(points)}. A distance changes by 16 ppm for each 100 m of height."
            );
    }

    // Ring by ring, so that the order of the rows does not matter.
    private void TakeFromNeighbours(int[] known)
    {
        var incidence = new Incidence(_network);
        int[] ring = known;
        while (ring.Length > 0)
        {
            ring = [.. ring.SelectMany(NeighboursOf).Where(point => !Points[point].HasHeight).Distinct()];
            double[] heights = Array.ConvertAll(ring, point =>
                NeighboursOf(point).Where(other => Points[other].HasHeight).Average(other => Points[other].Z)
            );
            foreach (var (point, height) in ring.Zip(heights))
                Points[point].Z = height;
        }

        IEnumerable<int> NeighboursOf(int point) =>
            incidence.ObservationsAt(point).SelectMany(index => _network.Observations[index].Points);
    }
}
