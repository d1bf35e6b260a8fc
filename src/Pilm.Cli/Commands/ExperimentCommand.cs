using System.CommandLine;
using Pilm.Cli.Experiments;
using Pilm.Cli.Runs;
using Pilm.Networks.Simulation;

namespace Pilm.Cli.Commands;

internal static class ExperimentCommand
{
    /// <summary>Makes a study from its own options and those that all studies share.</summary>
    private delegate Experiment Designer(ParseResult parsed, bool quick, int? trials, int seed);

    public static Command Create(Invocation context) =>
        new(
            "experiment",
            "Runs a seeded Monte Carlo study, and writes CSV tables and a page of plots.\n"
                + "Example: pilm experiment sensors --quick --out out/sensors"
        )
        {
            Cadastre(context),
            Sensors(context),
            Targets(context),
        };

    private static Command Cadastre(Invocation context)
    {
        Option<int[]> sizes = Counts("--points", "Network sizes. Default: 10000,50000.", 3);
        Option<int[]> blocks = Counts("--blocks", "Values of K. Default: 2,4,8,16,32,64.", 1);
        Option<double?> noise = Options.Number("--noise", "A factor on every standard deviation. Default: 1.");
        Option<CadastreMethod[]> methods = Methods<CadastreMethod>();
        return Study(
            context,
            "cadastre",
            "PILM, as tuned and as published, against classical Levenberg-Marquardt.",
            [sizes, blocks, noise, methods],
            (parsed, quick, trials, seed) =>
                new CadastreExperiment(
                    Given(parsed, sizes, quick ? [3000] : [10_000, 50_000]),
                    Given(parsed, blocks, quick ? [2, 8, 16] : [2, 4, 8, 16, 32, 64]),
                    parsed.GetValue(noise) ?? 1,
                    Given(parsed, methods, Enum.GetValues<CadastreMethod>()),
                    trials ?? (quick ? 1 : 3),
                    seed
                )
        );
    }

    private static Command Sensors(Invocation context)
    {
        Option<int[]> sizes = Counts("--points", "Numbers of sensors. Default: 10,30,50.", 1);
        Option<int[]> readings = Counts("--readings", "Readings of each range. Default: 1,10,100.", 1);
        Option<double[]> sigmas = Amounts("--sigma", "Noise levels. Default: 0.01,0.05,0.1,0.3.");
        Option<SensorMethod[]> methods = Methods<SensorMethod>();
        return Study(
            context,
            "sensors",
            "The clique tree against disk relaxation and StableML.",
            [sizes, sigmas, readings, methods],
            (parsed, quick, trials, seed) =>
                new SensorExperiment(
                    Given(parsed, sizes, quick ? [10, 30] : [10, 30, 50]),
                    Given(parsed, sigmas, quick ? [0.01, 0.1] : [0.01, 0.05, 0.1, 0.3]),
                    Given(parsed, readings, quick ? [1, 10] : [1, 10, 100]),
                    Given(parsed, methods, Enum.GetValues<SensorMethod>()),
                    trials ?? (quick ? 3 : 25),
                    seed
                )
        );
    }

    private static Command Targets(Invocation context)
    {
        Option<int?> targets = Options.Whole("--points", "The number of targets. Default: 100.", 1, 10_000);
        Option<int?> cycles = Options.Whole("--cycles", "Default: 3000.", 1, 1_000_000);
        Option<int[]> agents = Counts("--agents", "Numbers of agents. Default: 5,15,20.", 3);
        Option<double[]> steps = Amounts("--steps", "Step sizes. Default: 0.001,0.003.");
        Option<double?> variance = Options.Number(
            "--variance",
            "The largest variance of an agent's relative error. Default: 0.03."
        );
        Option<TargetMethod[]> methods = Methods<TargetMethod>();
        return Study(
            context,
            "targets",
            "CGN and IGN against diffusion, gradient and Newton methods.",
            [targets, agents, steps, variance, cycles, methods],
            (parsed, quick, trials, seed) =>
                new TargetExperiment(
                    parsed.GetValue(targets) ?? (quick ? 10 : 100),
                    Given(parsed, agents, quick ? [5, 15] : [5, 15, 20]),
                    Given(parsed, steps, quick ? [0.003] : [0.001, 0.003]),
                    parsed.GetValue(variance) ?? 0.03,
                    parsed.GetValue(cycles) ?? (quick ? 2500 : 3000),
                    Given(parsed, methods, Enum.GetValues<TargetMethod>()),
                    trials ?? (quick ? 1 : 3),
                    seed
                )
        );
    }

    private static Command Study(Invocation context, string name, string description, Option[] own, Designer design)
    {
        Option<string> folder = Options.Text(
            "--out",
            "DIR",
            "The folder to write. Running again continues an interrupted study.",
            required: true
        );
        Option<bool> quick = Options.Flag("--quick", "Smaller defaults, which take under a minute.");
        Option<int?> trials = Options.Whole("--trials", "Monte Carlo trials of each setting.", 1, 100_000);
        Option<int?> seed = Options.Whole("--seed", "Default: 1.", 0);
        Option<int?> threads = OutputOptions.ThreadsOption();
        Command command = Options.Command(
            name,
            description,
            $"pilm experiment {name} --quick --out out/{name}-experiment",
            [folder, quick, .. own, trials, seed, threads]
        );
        command.SetAction(parsed =>
        {
            using var locked = RunFolder.ForExperiment(parsed.GetValue(folder)!);
            bool isQuick = parsed.GetValue(quick);
            Experiment experiment = design(parsed, isQuick, parsed.GetValue(trials), parsed.GetValue(seed) ?? 1);
            int threadCount = parsed.GetValue(threads) ?? Environment.ProcessorCount;
            return context.Screen.WithProgress(() => experiment.Run(locked, threadCount, context));
        });
        return command;
    }

    private static T[] Given<T>(ParseResult parsed, Option<T[]> option, T[] otherwise) =>
        parsed.GetValue(option) is { Length: > 0 } given ? [.. given.Distinct()] : otherwise;

    private static Option<int[]> Counts(string name, string description, int min) =>
        Options.List<int>(name, description, $"whole numbers of at least {min}", text =>
            int.TryParse(text, out int count) && count >= min ? count : null
        );

    private static Option<double[]> Amounts(string name, string description) =>
        Options.List<double>(name, description, "numbers greater than 0", text =>
            Options.ParseNumber(text) is > 0 and var amount ? amount : null
        );

    private static Option<T[]> Methods<T>()
        where T : struct, Enum =>
        Options.List(
            "--methods",
            $"Any of {string.Join(", ", Names.All<T>())}. Default: all.",
            string.Join(" or ", Names.All<T>()),
            Names.Parse<T>
        );
}
