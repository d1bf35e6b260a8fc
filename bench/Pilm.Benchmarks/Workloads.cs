using System.Diagnostics;
using System.Text.Json;
using Pilm.Jobs;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Jobs;

namespace Pilm.Benchmarks;

internal static class Workloads
{
    private static readonly TimeSpan WarmingTime = TimeSpan.FromSeconds(4);

    public static Network Read(string folder) =>
        CsvFolder.Read(folder, new InputOptions { Threads = Environment.ProcessorCount });

    public static Problem Pose(Network network) => new NetworkJob(network).Pose(new RunSettings());

    public static SparseModel Linearised(Problem problem) => SparseModel.At(problem, problem.Start);

    public static double Seconds(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    public static double MedianSeconds(int repeats, Action work) =>
        Robust.Median(Enumerable.Range(0, repeats).Select(_ => Seconds(work)));

    /// <summary>Repeats it until the runtime has compiled it for good.</summary>
    public static T Warm<T>(Func<T> work)
    {
        var clock = Stopwatch.StartNew();
        while (clock.Elapsed < WarmingTime)
            work();
        return work();
    }

    public static void Report(object figures) => Console.WriteLine(JsonSerializer.Serialize(figures));
}
