using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Networks.Output;

namespace Pilm.Benchmarks.Simulation;

/// <summary>
/// Records a run from its input files to its points with their precision and its residuals, and replays it. It has no
/// actors, no store and no checkpoints.
/// </summary>
internal static class SimulatedRun
{
    private const int LongestShown = 14;

    /// <param name="warming">A small network of the same kind, which gets the code compiled.</param>
    /// <param name="folder">The one to record.</param>
    public static void Measure(string warming, string folder)
    {
        TaskRecorder.Record(() => Run(warming));
        List<RecordedTask> tasks = TaskRecorder.Record(() => Run(folder));
        double work = tasks.Sum(task => task.Seconds);
        Workloads.Report(
            new
            {
                network = Path.GetFileName(folder),
                tasks = tasks.Count,
                processor_seconds = Math.Round(work, 3),
                longest = Longest(
                    tasks.GroupBy(task => task.Name).ToDictionary(g => g.Key, g => g.Sum(t => t.Seconds))
                ),
            }
        );

        foreach (var (machines, cores) in new[] { (1, 2), (1, Replay.Cores), (100, Replay.Cores) })
        {
            var replay = new Replay(tasks, machines, cores);
            Dictionary<string, double> serial = replay.SerialSeconds();
            Workloads.Report(
                new
                {
                    machines,
                    cores,
                    simulated_seconds = Math.Round(replay.Seconds, 3),
                    speedup = Math.Round(work / replay.Seconds, 2),
                    serial_percent = Math.Round(100 * serial.Values.Sum() / work, 1),
                    serial_seconds = Longest(serial),
                }
            );
        }
    }

    private static Dictionary<string, double> Longest(Dictionary<string, double> seconds) =>
        seconds
            .OrderByDescending(entry => entry.Value)
            .Take(LongestShown)
            .ToDictionary(entry => entry.Key, entry => Math.Round(entry.Value, 3));

    private static void Run(string folder)
    {
        var settings = new RunSettings();
        NetworkJob job = SurveyNetwork.Read(folder, new NetworkOptions { Threads = Replay.Cores }).JobFor(settings);
        var run = new SolverRun(job, settings, new LocalHost(Replay.Cores));
        RunResult result = run.Analyse(run.Minimise(), withPrecision: true);
        var adjustment = job.AdjustmentOf(settings, result, false);

        DirectoryInfo output = Directory.CreateTempSubdirectory();
        ITable[] tables = [new PointsTable(adjustment, PointColumns.Precision), new ResidualsTable(adjustment)];
        foreach (var (index, table) in tables.Index())
            AtomicFile.WriteCsv(Path.Combine(output.FullName, $"{index}.csv"), csv => csv.Table(table, Replay.Cores));
        output.Delete(recursive: true);
    }
}
