namespace Pilm.Reports;

/// <summary>What a report says of itself.</summary>
/// <param name="Job">The job's name.</param>
/// <param name="Date">The day on which it was written.</param>
/// <param name="Release">Of the program that wrote it.</param>
internal sealed record Imprint(string Job, DateOnly Date, string Release);
