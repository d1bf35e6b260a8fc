using System.CommandLine;
using Pilm.Cli.Commands.Studies;
using Pilm.Cli.Experiments;
using Pilm.Cli.Folders;
using Pilm.Cli.Http;
using Pilm.Experiments.Studies;
using Pilm.Experiments.Trials;

namespace Pilm.Cli.Commands;

/// <summary>One study's subcommand, with the options that all studies share.</summary>
internal sealed class ExperimentCommand(Options options, Study study, Invocation context)
{
    private readonly Option<string> _folder = options.Text(
        "--out",
        "DIR",
        "The folder to write. Running again continues an interrupted study.",
        required: true
    );
    private readonly Option<bool> _quick = options.Flag("--quick", "Smaller defaults, which take under a minute.");
    private readonly StudyDesign _design = study.Declare(options);
    private readonly Option<int?> _trials = options.Whole(
        "--trials",
        "Monte Carlo trials of each setting.",
        1,
        TrialSeries.MaxTrials
    );
    private readonly Option<int?> _seed = options.Whole("--seed", "Default: 1.", 0);
    private readonly Option<int?> _threads = OutputOptions.ThreadsOption(options);
    private readonly Choice<Preset>? _preset = study.HasAgents
        ? options.Choice<Preset>(
            "--preset",
            "IGN, the clique tree and StableML exactly as published: without damping, and from a rough start."
        )
        : null;
    private readonly Option<bool>? _actors = study.HasAgents
        ? options.Flag(
            "--actors",
            "Run the ring and the clique tree through their router and agent actors. The figures are the same."
        )
        : null;
    private readonly ClusterOptions _cluster = new(options, required: false);

    public static Command Create(Invocation context)
    {
        var command = new Command(
            "experiment",
            "Runs a seeded Monte Carlo study, and writes CSV tables and a page of findings and plots.\n"
                + "Example: pilm experiment sensors --quick --out out/sensors"
        );
        foreach (Study study in Study.All)
        {
            string example = $"pilm experiment {study.Name} --quick --out out/{study.Name}-experiment";
            command.Add(
                Options.Command(study.Name, study.Description, example, options =>
                    new ExperimentCommand(options, study, context).Run
                )
            );
        }
        return command;
    }

    private int Run(ParseResult parsed)
    {
        using ClusterClient? client = _cluster.Connect(parsed, context);
        using OwnedFolder folder = ExperimentFolder.Open(parsed.GetValue(_folder)!);

        // Earlier releases had fewer quick trials, and what they began must go on.
        bool isQuick = parsed.GetValue(_quick);
        int? trials = parsed.GetValue(_trials) ?? (isQuick ? new CellStore(folder).TrialsBegun : null);
        int seed = parsed.GetValue(_seed) ?? 1;
        Experiment experiment = _design(new StudyChoice(parsed, isQuick, trials, seed, context.Screen));

        Edition edition = _preset is null || parsed.GetValue(_preset) is null ? Edition.Revised : Edition.Published;
        AgentTransport transport =
            _actors is not null && parsed.GetValue(_actors) ? AgentTransport.Actors : AgentTransport.Calls;
        ITrialRunner runner = client is null
            ? new LocalTrials(parsed.GetValue(_threads) ?? Environment.ProcessorCount, transport, context)
            : new ClusterTrials(client, transport, folder.Path, context);
        return context.Screen.WithProgress(() => new ExperimentRun(experiment, folder, runner, context).Run(edition));
    }
}
