namespace Pilm;

/// <summary>Why a run stopped.</summary>
public enum Status
{
    /// <summary>It has not.</summary>
    Running = 0,

    /// <summary>It is at a minimum, and every constraint is met.</summary>
    Converged = 1,

    /// <summary>It met the target that it was given.</summary>
    TargetReached = 2,

    /// <summary>It used up its iterations.</summary>
    IterationLimit = 3,

    /// <summary>It used up its time.</summary>
    TimeLimit = 4,

    /// <summary>It was told to.</summary>
    Cancelled = 5,

    /// <summary>It could not go on, or its constraints conflict.</summary>
    Failed = 6,
}
