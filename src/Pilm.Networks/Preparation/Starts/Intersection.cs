using System.Numerics;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>A position, and about how many of the loci speak against it.</summary>
internal readonly record struct Candidate(Complex Position, double Dissent);

/// <summary>
/// Locates one point. Polar points, intersections and resections are all the same step: intersect the loci two by
/// two, and keep the position that most of the rest agree with.
/// </summary>
internal static class Intersection
{
    /// <summary>With this much dissent, some observation contradicts the position.</summary>
    public const double Contradiction = 0.5;

    /// <summary>The pairs grow with the square of this; further loci only vote.</summary>
    public const int MaxLociIntersected = 8;

    // Two arcs through one neighbour always meet there, and so do a ray and an arc. That is no solution, so a
    // candidate must keep this far from its neighbours: as a share of the longest sight, and in metres.
    private const double MinShareOfLongestSight = 1e-5;
    private const double MinSightLength = 1e-6;

    // Loci that miss their own intersection by more than this have met on a wrong half.
    private const double MaxMisfitOfPair = 0.1;

    // A locus with this misfit casts half a vote against a position, and none casts more than one.
    private const double HalfVoteMisfit = 0.01;

    // Where nothing contradicts the best, a rival may have this many times its dissent, plus a little for when both
    // fit perfectly.
    private const double RivalFactor = 9;
    private const double RivalFloor = 1e-4;

    /// <summary>The best position, and then any others that fit about as well.</summary>
    public static List<Candidate> Of(List<Locus> loci, Complex[] neighbours)
    {
        Candidate[] ranked =
        [
            .. Crossings(loci).Where(at => IsClearOf(neighbours, at)).Select(Judge).OrderBy(other => other.Dissent),
        ];
        List<Candidate> found = [];
        foreach (Candidate next in ranked.TakeWhile(other => FitsAsWell(other.Dissent, ranked[0].Dissent)))
        {
            if (found.TrueForAll(earlier => HasRidgeBetween(earlier, next)))
                found.Add(next);
        }
        return found;

        Candidate Judge(Complex position) => new(position, DissentAt(position, loci));
        bool HasRidgeBetween(Candidate better, Candidate worse) =>
            !FitsAsWell(DissentAt((better.Position + worse.Position) / 2, loci), worse.Dissent);
    }

    public static bool FitsAsWell(double dissent, double best) =>
        dissent < best + Math.Min(Contradiction, (RivalFactor - 1) * best + RivalFloor);

    public static double DissentAt(Complex position, List<Locus> loci)
    {
        double dissent = 0;
        foreach (Locus locus in loci)
        {
            double square = Math.Pow(locus.Misfit(position) / HalfVoteMisfit, 2);
            dissent += square / (1 + square);
        }
        return dissent;
    }

    private static IEnumerable<Complex> Crossings(List<Locus> loci)
    {
        int count = Math.Min(loci.Count, MaxLociIntersected);
        for (int i = 0; i < count; i++)
        {
            for (int j = i + 1; j < count; j++)
            {
                foreach (Complex at in loci[i].Intersect(loci[j]))
                {
                    if (loci[i].Misfit(at) + loci[j].Misfit(at) <= MaxMisfitOfPair)
                        yield return at;
                }
            }
        }
    }

    private static bool IsClearOf(Complex[] neighbours, Complex position)
    {
        double shortest = double.PositiveInfinity;
        double longest = 0;
        foreach (Complex neighbour in neighbours)
        {
            double length = (neighbour - position).Magnitude;
            shortest = Math.Min(shortest, length);
            longest = Math.Max(longest, length);
        }
        return shortest > MinShareOfLongestSight * longest && shortest > MinSightLength;
    }
}
