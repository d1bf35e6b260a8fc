using System.CommandLine;
using Pilm.Experiments.Studies;
using Pilm.Experiments.Trials;

namespace Pilm.Cli.Commands.Studies;

internal static class CadastreStudy
{
    public static StudyDesign Declare(Options options)
    {
        CadastreMethod[] all = Enum.GetValues<CadastreMethod>();
        Option<int[]> sizes = options.Counts("--points", "Network sizes. Default: 10000,50000.", 3);
        Option<int[]> blocks = options.Counts("--blocks", "Values of K. Default: 2,4,8,16,32,64.", 1);
        Option<double?> noise = options.Number("--noise", "A factor on every standard deviation. Default: 1.");
        Option<CadastreMethod[]> methods = options.Methods(all);
        return choice => new CadastreExperiment(
            choice.Given(sizes, [10_000, 50_000], quick: [3000]),
            choice.Given(blocks, [2, 4, 8, 16, 32, 64], quick: [2, 8, 16]),
            choice.Parsed.GetValue(noise) ?? 1,
            choice.Given(methods, all),
            choice.Trials ?? 3,
            choice.Seed
        );
    }
}
