using System.CommandLine;
using Pilm.Experiments.Studies;
using Pilm.Experiments.Trials;
using static Pilm.Cli.Commands.Studies.StudyOptions;

namespace Pilm.Cli.Commands.Studies;

internal static class CadastreStudy
{
    public static Study Create()
    {
        CadastreMethod[] all = Enum.GetValues<CadastreMethod>();
        Option<int[]> sizes = Counts("--points", "Network sizes. Default: 10000,50000.", 3);
        Option<int[]> blocks = Counts("--blocks", "Values of K. Default: 2,4,8,16,32,64.", 1);
        Option<double?> noise = Options.Number("--noise", "A factor on every standard deviation. Default: 1.");
        Option<CadastreMethod[]> methods = Methods(all);
        return new Study(
            "cadastre",
            "PILM, as tuned and as published, against classical Levenberg-Marquardt.",
            [sizes, blocks, noise, methods],
            choice => new CadastreExperiment(
                choice.Given(sizes, [10_000, 50_000], quick: [3000]),
                choice.Given(blocks, [2, 4, 8, 16, 32, 64], quick: [2, 8, 16]),
                choice.Parsed.GetValue(noise) ?? 1,
                choice.Given(methods, all),
                choice.Trials ?? 3,
                choice.Seed
            )
        )
        {
            HasAgents = false,
        };
    }
}
