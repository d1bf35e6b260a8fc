using Pilm.Networks.Kinds;
using Pilm.Networks.Sensors;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>Derives the starting values that the input leaves out.</summary>
internal static class StartingValues
{
    public static void Derive(Network network)
    {
        var clues = new Clues(network);
        TakeObservedCoordinates(network.Points, clues);

        // Ranges are too noisy to chain from point to point; a network of nothing else is placed all at once.
        bool hasOnlyDistances = network.ObservationsInUse.All(o => o.Kind.IsDistance || o.PointCount == 1);
        bool hasRanges = network.Observations.Any(o => o.Kind == ObservationKind.Range);
        if (!(hasOnlyDistances && hasRanges))
            Chain(network, clues, mayChooseFrame: !hasOnlyDistances);
        if (CountMissing(network) > 0)
            RangeStarts.Derive(network);
    }

    // Heights turn slope distances into level ones, and plane positions turn zenith angles into heights.
    private static void Chain(Network network, Clues clues, bool mayChooseFrame)
    {
        int missing = CountMissing(network);
        while (missing > 0)
        {
            if (network.HasHeight)
                Heights.Derive(network, clues);
            if (network.HasPlane)
                PlanePositions.Derive(network, clues, mayChooseFrame);
            int stillMissing = CountMissing(network);
            if (stillMissing == missing)
                return;
            missing = stillMissing;
        }
    }

    private static int CountMissing(Network network) =>
        network.Points.Count(point => point.LacksPlane) + network.Points.Count(point => point.LacksHeight);

    private static void TakeObservedCoordinates(Point[] points, Clues clues)
    {
        foreach (IGrouping<int, CoordinateClue> observed in clues.Coordinates.GroupBy(clue => clue.Point))
        {
            ref Point point = ref points[observed.Key];
            if (!point.HasPlane && FirstOn(Axis.X, observed) is double x && FirstOn(Axis.Y, observed) is double y)
            {
                point.X = x;
                point.Y = y;
            }
            if (!point.HasHeight && FirstOn(Axis.Z, observed) is double z)
                point.Z = z;
        }
    }

    private static double? FirstOn(Axis axis, IEnumerable<CoordinateClue> clues) =>
        clues.Where(clue => clue.Axis == axis).Select(clue => (double?)clue.Value).FirstOrDefault();
}
