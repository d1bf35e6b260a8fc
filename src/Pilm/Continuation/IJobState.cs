namespace Pilm.Continuation;

/// <summary>What a job remembers from one stage to the next. It never changes.</summary>
internal interface IJobState;

/// <summary>The values of a program's problem that its unknowns are measured from.</summary>
internal sealed record Origins(double[] Values) : IJobState;

/// <summary>What data snooping and variance components have changed so far.</summary>
/// <param name="Factors">For each kind of observation by number, the factor on its standard deviations.</param>
/// <param name="Rejected">The observations that snooping has put aside.</param>
/// <param name="Readmitted">Those that it has taken back once; a second rejection is final.</param>
/// <param name="Estimates">How often the factors have been estimated.</param>
internal sealed record Reweighting(double[] Factors, SortedSet<int> Rejected, SortedSet<int> Readmitted, int Estimates)
    : IJobState;

/// <param name="OfTasks">In the tasks' order. Those that are not done are empty.</param>
internal sealed record TaskOutcomes(double[][] OfTasks) : IJobState;

/// <summary>From a checkpoint up to version 5, whose numbers only the job itself can read.</summary>
internal sealed record EarlierJobState(double[] Numbers) : IJobState;
