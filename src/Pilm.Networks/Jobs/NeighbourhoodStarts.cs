using System.Numerics;
using Pilm.Continuation;
using Pilm.Networks.Modelling;
using Pilm.Networks.Preparation.Starts;
using Pilm.Sparse;

namespace Pilm.Networks.Jobs;

/// <summary>Makes other starts for a few points of a converged network, with the points around them held.</summary>
internal sealed class NeighbourhoodStarts(NetworkVariables variables, Incidence incidence, double[] x, int maxBlamed)
{
    // Deriving the points again may take guesses, and then differs each time.
    private const int Guesses = 12;

    // Some folds open only from the derived start with all points shaken a little, and others only from where they are
    // with the misfitting ones shaken more.
    private const int ShakesOfDerived = 10;
    private const int ShakesOfEachSize = 3;

    // As shares of a usual sight: from a point that is just past its neighbour, to one on the wrong side of them all.
    private static readonly double[] ShakeSizes = [0.03, 0.1, 0.3, 1];

    private readonly Network _whole = variables.Network;
    private readonly HashSet<int> _takenOrientations = [];

    /// <param name="points">Those that may move.</param>
    /// <param name="misfitting">The points of the observations that misfit.</param>
    /// <param name="budget">For the derived starts, which take far more work than the shaken ones.</param>
    public Neighbourhood Of(int[] points, int[] misfitting, Budget budget)
    {
        var excerpt = new Excerpt(_whole, incidence.ObservationsWithSets(points), p => variables.Adjusted(p, x));
        Network network = excerpt.Network;
        int[] free = [.. points.Select(point => excerpt.Points.IndexOf(point))];
        int[] core = [.. misfitting.Select(point => excerpt.Points.IndexOf(point)).Where(point => point >= 0)];
        double sight = network.UsualSightLength();

        var random = new SeededRandom(points[0]);
        List<Network> starts = [.. Derived(network, free, core, random, budget)];
        for (int shake = 0; shake < ShakesOfDerived; shake++)
            starts.Add(Shaken(starts[0], free, ShakeSizes[0] * sight, random));
        foreach (double size in ShakeSizes)
        {
            for (int shake = 0; shake < ShakesOfEachSize; shake++)
                starts.Add(Shaken(network, [.. core.Intersect(free)], size * sight, random));
        }

        int[] moved = [.. VariablesOf(points, excerpt)];
        return new Neighbourhood(moved, [.. starts.Select(start => ValuesOf(moved, start, excerpt))]);
    }

    // A free network comes out in a frame of its own.
    private static Network MovedOnto(Network former, Network derived)
    {
        Tie[] ties = [.. derived.Points.Zip(former.Points, (own, known) => new Tie(own.Position, known.Position))];
        var back = Similarity.Fit([.. ties.Where(tie => Complex.IsFinite(tie.Own + tie.Known))], keepsScale: true);
        Point[] points = Array.ConvertAll(derived.Points, point =>
            point.AdjustsPlane ? point with { Position = back.Apply(point.Position) } : point
        );
        return derived.With(points, derived.Observations);
    }

    private static Network Shaken(Network network, int[] points, double metres, SeededRandom random)
    {
        Network shaken = network.With([.. network.Points], network.Observations);
        foreach (int index in points)
        {
            ref Point point = ref shaken.Points[index];
            if (point.AdjustsPlane)
                point.Position += metres * new Complex(random.NextGaussian(), random.NextGaussian());
            if (point.AdjustsHeight)
                point.Z += metres * random.NextGaussian();
        }
        return shaken;
    }

    private IEnumerable<Network> Derived(Network network, int[] free, int[] core, SeededRandom random, Budget budget)
    {
        Network blank = network.With([.. network.Points], network.Observations);
        foreach (int point in free)
            blank.Points[point] = blank.Points[point].WithoutStart();
        var hypotheses = new Hypotheses(blank, random, budget);
        IEnumerable<Network> drafts = hypotheses.Without([], Guesses).Concat(hypotheses.BlamingAround(core, maxBlamed));

        bool isHeld = blank.Points.Count(point => point.HasPlane) >= Similarity.MinTies;
        return isHeld ? drafts : drafts.Select(draft => MovedOnto(network, draft));
    }

    // A set that several neighbourhoods share turns with the first of them. Its other targets hold a large one.
    private IEnumerable<int> VariablesOf(int[] points, Excerpt excerpt)
    {
        IEnumerable<int> coordinates = points.SelectMany(p => (int[])[variables.Plane[p], variables.Height[p]]);
        IEnumerable<int> orientations = excerpt
            .Sets.Where(set => !incidence.IsLarge(set))
            .Select(set => variables.TermContext.Orientation[set]);
        return coordinates
            .Concat(orientations.Where(_takenOrientations.Add))
            .Where(v => v != NetworkVariables.None && !variables.IsFixed(v));
    }

    private double[] ValuesOf(int[] moved, Network start, Excerpt excerpt)
    {
        ILookup<int, Observation> readings = start
            .Observations.Where(o => o.Kind.HasSet)
            .ToLookup(reading => variables.TermContext.Orientation[excerpt.Sets[reading.Set]]);
        return [.. moved.SelectMany(ValuesOfVariable)];

        double[] ValuesOfVariable(int v)
        {
            if (variables.PartOf(v) == Parts.None)
                return [readings.Contains(v) ? start.OrientationOf(readings[v]) : x[variables.Offset[v]]];
            Point point = start.Points[excerpt.Points.IndexOf(variables.PointOf(v))];
            Coordinates values = _whole.Earth.ToVariables(point, variables.TermContext.Origin);
            return variables.PartOf(v) == Parts.Plane ? [values.X, values.Y] : [values.Z];
        }
    }
}
