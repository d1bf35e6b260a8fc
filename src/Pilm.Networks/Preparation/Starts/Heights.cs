using System.Runtime.InteropServices;
using Pilm.Networks.Kinds;
using Pilm.Networks.Reduction;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>Carries heights outwards from the known ones, by levelling, vectors and zenith angles.</summary>
internal static class Heights
{
    public static void Derive(Network network, ReducedObservations reduced)
    {
        Point[] points = network.Points;
        ILookup<int, HeightStep> stepsFrom = Steps(network, reduced).ToLookup(step => step.From);
        if (network.Rules.ChoosesMissingDatum && stepsFrom.Count > 0 && !points.Any(point => point.HasHeight))
            points[stepsFrom.Min(steps => steps.Key)].Z = 0;
        Carry(network, stepsFrom, _ => double.NaN);
    }

    /// <summary>The points with the heights that the observations give them, whatever their starts.</summary>
    public static Point[] AsMeasured(Network network)
    {
        Point[] points = Array.ConvertAll(network.Points, point =>
            point.AdjustsHeight ? point with { Z = double.NaN } : point
        );
        Network draft = network.With(points, network.Observations);
        var reduced = new ReducedObservations(draft, draft.ObservationsInUse);
        foreach (ReducedComponent observed in reduced.Coordinates.Where(each => each.Axis == Axis.Z))
            points[observed.To].Z = observed.Value;

        // A part without control goes on from one of its starts.
        Carry(draft, Steps(draft, reduced).ToLookup(step => step.From), point => network.Points[point].Z);
        return points;
    }

    private static void Carry(Network network, ILookup<int, HeightStep> stepsFrom, Func<int, double> fallback)
    {
        Point[] points = network.Points;
        var known = new Queue<int>(network.PointsWhere(point => point.HasHeight));
        for (int seed = 0; seed < points.Length; seed++)
        {
            Spread();
            if (points[seed].HasHeight)
                continue;
            points[seed].Z = fallback(seed);
            if (points[seed].HasHeight)
                known.Enqueue(seed);
        }

        void Spread()
        {
            while (known.TryDequeue(out int from))
            {
                foreach (int next in stepsFrom[from].Select(step => step.To).Where(next => !points[next].HasHeight))
                {
                    IEnumerable<HeightStep> toKnown = stepsFrom[next].Where(step => points[step.To].HasHeight);
                    points[next].Z = Robust.Median(toKnown.Select(step => points[step.To].Z - step.Rise));
                    known.Enqueue(next);
                }
            }
        }
    }

    // Each both ways.
    private static IEnumerable<HeightStep> Steps(Network network, ReducedObservations reduced)
    {
        var distances = new MeasuredLines(CollectionsMarshal.AsSpan(reduced.Distances), network.Layout, _ => true);
        var slopes = new SlopeReduction(network);
        foreach (Observation sight in reduced.Verticals)
        {
            double rise = sight.Kind is IVerticalAngle ? RiseOf(sight) : sight.Value;
            if (!double.IsFinite(rise))
                continue;
            yield return new HeightStep(sight.From, sight.To, rise);
            yield return new HeightStep(sight.To, sight.From, -rise);
        }

        // From a distance measured along the sight, or else from the plane positions.
        double RiseOf(Observation angle) =>
            distances.FindDistance(angle.From, angle.To) is int distance
                ? slopes.Rise(reduced.Distances[distance], angle).Metres
                : slopes.Rise(network.HorizontalLengthOf(angle), angle).Metres;
    }

    private readonly record struct HeightStep(int From, int To, double Rise);
}
