using System.CommandLine;
using Pilm.Cli.Commands.Studies;
using Pilm.Cli.Experiments;
using Pilm.Cli.Folders;
using Pilm.Cli.Http;
using Pilm.Experiments.Studies;
using Pilm.Experiments.Trials;

namespace Pilm.Cli.Commands;

/// <summary>One study's subcommand, with the options that all studies share.</summary>
internal sealed class ExperimentCommand(Study study, Invocation context)
{
    private readonly Option<string> _folder = Options.Text(
        "--out",
        "DIR",
        "The folder to write. Running again continues an interrupted study.",
        required: true
    );
    private readonly Option<bool> _quick = Options.Flag("--quick", "Smaller defaults, which take under a minute.");
    private readonly Option<int?> _trials = Options.Whole(
        "--trials",
        "Monte Carlo trials of each setting.",
        1,
        TrialSeries.MaxTrials
    );
    private readonly Option<int?> _seed = Options.Whole("--seed", "Default: 1.", 0);
    private readonly Option<int?> _threads = OutputOptions.ThreadsOption();
    private readonly Option<bool> _actors = Options.Flag(
        "--actors",
        "Run the ring and the clique tree through their router and agent actors. The figures are the same."
    );
    private readonly Option<Preset?> _preset = Options.Choice<Preset>(
        "--preset",
        "IGN, the clique tree and StableML exactly as published: without damping, and from a rough start."
    );
    private readonly ClusterOptions _cluster = new(required: false);

    public static Command Create(Invocation context)
    {
        var command = new Command(
            "experiment",
            "Runs a seeded Monte Carlo study, and writes CSV tables and a page of findings and plots.\n"
                + "Example: pilm experiment sensors --quick --out out/sensors"
        );
        Study[] studies =
        [
            CadastreStudy.Create(),
            new SensorStudies(context.Screen).Sensors(),
            new RingStudies(context.Screen).Targets(),
            new SensorStudies(context.Screen).LostLinks(),
            new RingStudies(context.Screen).FailingAgent(),
            new SensorStudies(context.Screen).BlockedSights(),
        ];
        foreach (Study study in studies)
            command.Add(new ExperimentCommand(study, context).Build());
        return command;
    }

    private Command Build()
    {
        Option[] ofAgents = study.HasAgents ? [_preset, _actors] : [];
        Command command = Options.Command(
            study.Name,
            study.Description,
            $"pilm experiment {study.Name} --quick --out out/{study.Name}-experiment",
            [_folder, _quick, .. study.Own, _trials, _seed, _threads, .. ofAgents, .. _cluster.All]
        );
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        using ClusterClient? client = _cluster.Connect(parsed, context);
        using OwnedFolder folder = ExperimentFolder.Open(parsed.GetValue(_folder)!);

        // Earlier releases had fewer quick trials, and what they began must go on.
        bool isQuick = parsed.GetValue(_quick);
        int? trials = parsed.GetValue(_trials) ?? (isQuick ? new CellStore(folder).TrialsBegun : null);
        Experiment experiment = study.Design(new StudyChoice(parsed, isQuick, trials, parsed.GetValue(_seed) ?? 1));

        Edition edition = parsed.GetValue(_preset) is null ? Edition.Revised : Edition.Published;
        AgentTransport transport = parsed.GetValue(_actors) ? AgentTransport.Actors : AgentTransport.Calls;
        ITrialRunner runner = client is null
            ? new LocalTrials(parsed.GetValue(_threads) ?? Environment.ProcessorCount, transport, context)
            : new ClusterTrials(client, transport, folder.Path, context);
        return context.Screen.WithProgress(() => new ExperimentRun(experiment, folder, runner, context).Run(edition));
    }
}
