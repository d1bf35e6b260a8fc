namespace Pilm.Benchmarks.Simulation;

/// <summary>A stretch of work that one thread does without waiting.</summary>
/// <param name="name">What it is part of.</param>
/// <param name="place">Whose work it is.</param>
/// <param name="needs">What must have ended before it begins.</param>
internal sealed class RecordedTask(string name, Place place, Need[] needs)
{
    public string Name { get; set; } = name;

    public Place Place => place;

    public Need[] Needs => needs;

    /// <summary>Of processor time.</summary>
    public double Seconds { get; set; }
}

/// <summary>An earlier task, and the size of the message that it has sent.</summary>
internal sealed record Need(RecordedTask Task, long Bytes = 0);

/// <summary>One worker of a team, or the master.</summary>
internal sealed record Place(int Worker, int TeamSize)
{
    public static Place Master { get; } = new(Worker: 0, TeamSize: 0);

    /// <summary>The master has the first to itself. The others each hold a stretch of consecutive workers.</summary>
    public int MachineAmong(int machines) =>
        this == Master || machines == 1 ? 0 : 1 + Worker * (machines - 1) / TeamSize;
}
