using System.Numerics;
using Pilm.Networks.Kinds;
using Pilm.Sparse;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>Derives missing coordinates from those that are known, by the geometry of single observations.</summary>
/// <param name="network">Gets the coordinates.</param>
/// <param name="mayChooseFrame">Whether a network with too few known points may be placed anywhere.</param>
/// <param name="threads">The result does not depend on it.</param>
internal sealed class Chain(Network network, bool mayChooseFrame, int threads = 1)
{
    /// <summary>Of its intersections, in the units of a <see cref="Continuation.Budget"/>.</summary>
    public long Work { get; private set; }

    public int MissingCount =>
        network.Points.Count(point => point.LacksPlane) + network.Points.Count(point => point.LacksHeight);

    /// <summary>
    /// Heights turn slope distances into level ones, and plane positions turn zenith angles into heights.
    /// </summary>
    public void Derive()
    {
        int missing = MissingCount;
        while (missing > 0)
        {
            if (network.Points.Any(point => point.LacksHeight))
                Heights.Derive(network, ReducedAround(point => point.LacksHeight));
            if (network.Points.Count(point => point.LacksPlane) >= Skeleton.MinPoints)
                new Skeleton(network, mayChooseFrame, threads).Derive(ReducedAround(point => point.LacksPlane));
            if (network.Points.Any(point => point.LacksPlane))
                Place(positions => positions.Derive());
            int stillMissing = MissingCount;
            if (stillMissing == missing)
                return;
            missing = stillMissing;
        }
    }

    /// <summary>Gives every point a start, and guesses wherever the construction stops.</summary>
    public void Complete(SeededRandom random)
    {
        TakeObservedCoordinates();
        Derive();
        if (network.Points.Any(point => point.LacksPlane))
            Place(positions => positions.Guess(random));
        Derive();
        double usualHeight = Robust.Median(
            network.Points.Where(point => point.HasHeight).Select(point => point.Z).DefaultIfEmpty()
        );
        foreach (ref Point point in network.Points.AsSpan())
        {
            if (point.LacksHeight)
                point.Z = usualHeight + random.NextGaussian();
        }
    }

    public void TakeObservedCoordinates()
    {
        Point[] points = network.Points;
        IEnumerable<Observation> observations = network.ObservationsInUse.Where(o =>
            o.PointCount == 1 && points[o.From].LacksStart
        );
        var reduced = new ReducedObservations(network, observations);
        foreach (var (_, index, observed) in ReducedComponent.Join(reduced.Coordinates))
        {
            if (!points[index].HasPlane && Complex.IsFinite(observed.InPlane))
                points[index].Position = observed.InPlane;
            if (!points[index].HasHeight)
                points[index].Z = observed.Z;
        }
    }

    private static bool Touches(in Observation observation, bool[] isMarked)
    {
        for (int slot = 0; slot < observation.PointCount; slot++)
        {
            if (isMarked[observation.PointAt(slot)])
                return true;
        }
        return false;
    }

    private void Place(Action<PlanePositions> place)
    {
        var positions = new PlanePositions(network, ReducedAround(point => point.LacksPlane), mayChooseFrame);
        place(positions);
        Work += positions.Work;
    }

    // Those at the missing points and at their neighbours, whose other sights orient them.
    private ReducedObservations ReducedAround(Converter<Point, bool> isMissing)
    {
        bool[] missing = Array.ConvertAll(network.Points, isMissing);
        var isNear = new bool[missing.Length];
        foreach (ref readonly Observation observation in network.Observations.AsSpan())
        {
            if (!Touches(observation, missing))
                continue;
            for (int slot = 0; slot < observation.PointCount; slot++)
                isNear[observation.PointAt(slot)] = true;
        }
        return new ReducedObservations(network, network.Observations.Where(o => IsUsable(o) && Touches(o, isNear)));
    }

    // A sight in space to a point without a height cannot be adjusted, but it still gives a level length.
    private bool IsUsable(in Observation observation) =>
        observation.IsInUse || observation.Kind.IsSightInSpace(network.Layout);
}
