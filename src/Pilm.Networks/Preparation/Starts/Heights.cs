using Pilm.Networks.Kinds;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>Carries heights outwards from the known ones, by levelling, vectors and zenith angles.</summary>
internal static class Heights
{
    public static void Derive(Network network, Clues clues)
    {
        Point[] points = network.Points;
        ILookup<int, Step> stepsFrom = Steps(network, clues).ToLookup(step => step.From);
        if (network.Rules.ChoosesMissingDatum && stepsFrom.Count > 0 && !points.Any(point => point.HasHeight))
            points[stepsFrom.First().Key].Z = 0;

        var known = new Queue<int>(Enumerable.Range(0, points.Length).Where(p => points[p].HasHeight));
        while (known.TryDequeue(out int from))
        {
            foreach (int next in stepsFrom[from].Select(step => step.To))
            {
                if (points[next].HasHeight)
                    continue;
                IEnumerable<Step> toKnown = stepsFrom[next].Where(step => points[step.To].HasHeight);
                points[next].Z = Robust.Median(toKnown.Select(step => points[step.To].Z - step.Rise));
                known.Enqueue(next);
            }
        }
    }

    // Each both ways.
    private static IEnumerable<Step> Steps(Network network, Clues clues)
    {
        ILookup<(int, int), Observation> distances = clues.Distances.ToLookup(distance => distance.Ends);
        foreach (var (sight, measure, value) in clues.Verticals)
        {
            double rise =
                measure == VerticalMeasure.HeightDifference
                    ? value
                    : RiseOf(sight, zenith: value, distances[sight.Ends], network);
            if (!double.IsFinite(rise))
                continue;
            yield return new Step(sight.From, sight.To, rise);
            yield return new Step(sight.To, sight.From, -rise);
        }
    }

    // From the first distance measured along the sight, or else from the plane positions.
    private static double RiseOf(Observation sight, double zenith, IEnumerable<Observation> distances, Network network)
    {
        double cosine = Math.Cos(zenith);
        double cotangent = cosine / Math.Abs(Math.Sin(zenith));
        IEnumerable<double> measured = distances.Select(distance =>
            distance.Value * (distance.Kind.DistanceType == DistanceType.Horizontal ? cotangent : cosine)
        );
        return measured.FirstOrDefault(network.HorizontalLengthOf(sight) * cotangent) - network.LiftOf(sight);
    }

    private readonly record struct Step(int From, int To, double Rise);
}
