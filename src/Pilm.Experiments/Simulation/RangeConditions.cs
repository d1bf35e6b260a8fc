using Pilm.Networks;
using Pilm.Networks.Sensors;
using Pilm.Sparse;

namespace Pilm.Experiments.Simulation;

/// <summary>The ranges of one trial.</summary>
/// <param name="Clear">As they would be if nothing went wrong.</param>
/// <param name="Spoiled">The links that are lost or blocked.</param>
/// <param name="Kept">The points of <paramref name="Clear"/> that can still be located.</param>
/// <param name="Heard">What the methods get: those points, with the ranges that arrive.</param>
internal sealed record RangeSurvey(Simulated Clear, (int A, int B)[] Spoiled, int[] Kept, Simulated Heard);

/// <summary>How well ranges are measured.</summary>
/// <param name="Sigma">Of one reading.</param>
/// <param name="Readings">Of each range. They are averaged.</param>
/// <param name="LostShare">Each link's chance of giving no range.</param>
/// <param name="BlockedShare">Each link's chance of having no line of sight.</param>
/// <param name="MeanExcess">The mean of the exponential detour that makes such a range too long.</param>
internal sealed record RangeConditions(
    double Sigma,
    int Readings = 1,
    double LostShare = 0,
    double BlockedShare = 0,
    double MeanExcess = 0
)
{
    // Keeps the trial's number clear of the bits in which seeds differ.
    private const int TrialShift = 44;

    /// <summary>A trial has the same noise at every share, and a larger share spoils the same links and more.</summary>
    public RangeSurvey Measure(SensorSite site, int trial)
    {
        Simulated clear = RangeScenes.Sensors(site, Sigma, Readings, trial);
        RepeatedRanges.Average(clear.Network);

        var random = new SeededRandom(site.Seed ^ ((long)trial << TrialShift));
        List<Observation> heard = [];
        List<(int, int)> spoiled = [];
        foreach (Observation range in clear.Network.ObservationsInUse)
        {
            bool isLost = random.NextDouble() < LostShare;
            bool isBlocked = random.NextDouble() < BlockedShare;
            double excess = -MeanExcess * Math.Log(random.NextDouble());
            if (isLost || isBlocked)
                spoiled.Add((range.From, range.To));
            if (!isLost)
                heard.Add(isBlocked ? range with { Value = range.Value + excess } : range);
        }

        Simulated all = clear.With(heard);
        int[] kept = LostShare > 0 ? Locatable.PointsOf(all, site.Deployment.Side) : Indices.Identity(all.Truth.Length);
        return new RangeSurvey(clear, [.. spoiled], kept, all.Among(kept));
    }
}
