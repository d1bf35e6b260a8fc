namespace Pilm.Networks.Loops;

/// <summary>What a loop of observations must come to.</summary>
internal enum Condition
{
    LevellingLoop,
    LevellingLine,
    VectorLoop,
    VectorLine,
    AngleSum,
    AnglesBetweenBearings,
    ClosedTraverse,
    TraverseBetweenControl,

    /// <summary>Between control, with no angle to a known bearing, so that only its span can be judged.</summary>
    UnorientedTraverse,

    RepeatedDistance,
}

/// <summary>By how much a loop, or a line between control, fails to close.</summary>
/// <param name="Condition">What it is.</param>
/// <param name="Misclosure">Its size, in metres or radians. That of a vector is its length.</param>
/// <param name="Expected">Its root mean square, by propagation of the standard deviations.</param>
/// <param name="Points">In the order in which it runs through them.</param>
/// <param name="Observations">Their indices, in the order of the input.</param>
internal sealed record Closure(
    Condition Condition,
    double Misclosure,
    double Expected,
    int[] Points,
    int[] Observations
)
{
    public double Ratio => Misclosure / Expected;

    public bool IsAngular => Condition is Condition.AngleSum or Condition.AnglesBetweenBearings;
}
