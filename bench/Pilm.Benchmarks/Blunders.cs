using Pilm.Experiments.Simulation;
using Pilm.Jobs;

namespace Pilm.Benchmarks;

/// <summary>Each defence against blunders on the same spoiled cadastres.</summary>
internal static class Blunders
{
    private const int Points = 10_000;

    public static void Measure()
    {
        foreach (int seed in (int[])[1, 2, 3])
        {
            var trial = new BlunderTrial(Cadastre.Generate(Points, seed), seed);
            Workloads.Report(
                new
                {
                    seed,
                    method = "clean",
                    trial.Detectable,
                    figures = trial.Clean,
                }
            );
            foreach (Loss loss in Enum.GetValues<Loss>())
                Report(seed, Names.Of(loss), trial.Run(new RunSettings { Loss = loss }));
            Report(seed, "snoop", trial.Run(new RunSettings { Snoop = true }));
        }
    }

    private static void Report<T>(int seed, string method, T figures) =>
        Workloads.Report(
            new
            {
                seed,
                method,
                figures,
            }
        );
}
