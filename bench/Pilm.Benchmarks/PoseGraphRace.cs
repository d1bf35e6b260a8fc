using System.Diagnostics;
using System.Globalization;
using Pilm.Networks;
using Pilm.Samples;

namespace Pilm.Benchmarks;

/// <summary>
/// Default options against Ceres, by turns. Each time is that of a whole solve of a problem already built.
/// </summary>
internal static class PoseGraphRace
{
    // Many short rounds, so that both meet the same load of a shared machine.
    private const int Rounds = 11;
    private const int RunsInRound = 1;

    public static void Measure(string ceres, string[] files)
    {
        foreach (string file in files)
        {
            LeastSquaresProblem problem = new G2oGraph(file).Problem;
            Solution solution = Workloads.Warm(() => problem.Solve());
            List<double> ours = [];
            List<CeresRun> onOneThread = [];
            List<CeresRun> onAllCores = [];
            for (int round = 0; round < Rounds; round++)
            {
                onOneThread.Add(Run(ceres, file, threads: 1));
                ours.Add(Workloads.MedianSeconds(RunsInRound, () => problem.Solve()));
                onAllCores.Add(Run(ceres, file, Environment.ProcessorCount));
            }

            // Ceres gets whichever serves it better.
            List<CeresRun> theirs = MedianOf(onOneThread) < MedianOf(onAllCores) ? onOneThread : onAllCores;
            double[] ratios = [.. theirs.Zip(ours, (run, seconds) => Math.Round(run.Seconds / seconds, 2))];
            double ourSeconds = Robust.Median(ours);
            double theirSeconds = MedianOf(theirs);
            Workloads.Report(
                new
                {
                    graph = Path.GetFileNameWithoutExtension(file),
                    speedup = Robust.Median(ratios),
                    least = ratios.Min(),
                    most = ratios.Max(),
                    pilm = new
                    {
                        status = $"{solution.Status}",
                        cost = solution.Cost,
                        iterations = solution.Iterations,
                        ms = 1000 * ourSeconds,
                    },
                    ceres = new
                    {
                        cost = theirs[0].Cost,
                        iterations = theirs[0].Iterations,
                        ms = 1000 * theirSeconds,
                    },
                }
            );
        }
    }

    private static double MedianOf(List<CeresRun> runs) => Robust.Median(runs.Select(run => run.Seconds));

    private static CeresRun Run(string ceres, string file, int threads)
    {
        var start = new ProcessStartInfo(ceres, [file, $"{threads}", $"{RunsInRound}"])
        {
            RedirectStandardOutput = true,
        };
        using Process process = Process.Start(start)!;
        string line = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
            throw new InvalidOperationException($"Ceres failed on {file}.");
        double[] numbers = Array.ConvertAll(line.Split(' '), word => double.Parse(word, CultureInfo.InvariantCulture));
        return new CeresRun(numbers[0], (int)numbers[1], numbers[2]);
    }

    private readonly record struct CeresRun(double Cost, int Iterations, double Seconds);
}
