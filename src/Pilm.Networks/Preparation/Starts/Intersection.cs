using System.Numerics;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>
/// Locates one point. Polar points, intersections and resections are all the same step: intersect the loci two by
/// two, and keep the position that the rest agree with.
/// </summary>
internal static class Intersection
{
    // The pairs grow with the square of this; further loci only vote.
    private const int MaxLociIntersected = 8;

    // Two arcs through one neighbour always meet there, and so do a ray and an arc. That is no solution, so a
    // candidate must keep this far from its neighbours: as a share of the longest sight, and in metres.
    private const double MinShareOfLongestSight = 1e-5;
    private const double MinSightLength = 1e-6;

    // Two loci alone that miss by more than this share of the shortest sight have met on a wrong half.
    private const double MaxMisfitOfPair = 0.1;

    // A rival lies elsewhere: beyond this share of the shortest sight, and beyond this many times the misfit.
    private const double RivalShareOfSight = 0.05;
    private const double RivalDistanceInMisfits = 10;

    // And it fits about as well: within this factor, plus a share of the sight for when both fit perfectly.
    private const double RivalMisfitFactor = 3;
    private const double RivalMisfitFloor = 1e-4;

    /// <summary>Null if the loci give no position, or more than one.</summary>
    public static Complex? Of(List<Locus> loci, Complex[] neighbours)
    {
        Candidate[] candidates = [.. Candidates(loci, neighbours).OrderBy(candidate => candidate.Misfit)];
        if (candidates.Length == 0)
            return null;
        Candidate best = candidates[0];
        if (loci.Count == 2 && best.Misfit > MaxMisfitOfPair * best.ShortestSight)
            return null;
        return candidates.Any(other => IsRival(other, best)) ? null : best.Position;
    }

    private static IEnumerable<Candidate> Candidates(List<Locus> loci, Complex[] neighbours)
    {
        Locus[] first = [.. loci.Take(MaxLociIntersected)];
        foreach (Complex position in first.SelectMany((locus, i) => first.Skip(i + 1).SelectMany(locus.Intersect)))
        {
            double shortest = neighbours.Min(other => (other - position).Magnitude);
            double longest = neighbours.Max(other => (other - position).Magnitude);
            if (shortest > MinShareOfLongestSight * longest && shortest > MinSightLength)
                yield return new Candidate(position, shortest, loci.Sum(locus => locus.Misfit(position)));
        }
    }

    private static bool IsRival(Candidate other, Candidate best)
    {
        double sameSpot = Math.Max(RivalShareOfSight * best.ShortestSight, RivalDistanceInMisfits * best.Misfit);
        double similarMisfit = RivalMisfitFactor * best.Misfit + RivalMisfitFloor * best.ShortestSight;
        return (other.Position - best.Position).Magnitude > sameSpot && other.Misfit < similarMisfit;
    }

    private readonly record struct Candidate(Complex Position, double ShortestSight, double Misfit);
}
