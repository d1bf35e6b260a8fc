using System.CommandLine;
using Pilm.Bundle;
using Pilm.Cli.Http;
using Pilm.Cli.Results;
using Pilm.Cli.Runs;
using Pilm.Cluster.Wire;
using Pilm.Jobs;

namespace Pilm.Cli.Commands;

internal sealed class ResumeCommand(Options options, Invocation context)
{
    private readonly Argument<string> _run = options.Argument(
        "RUN",
        "The output folder of an embedded run, or with --cluster the run's name."
    );
    private readonly LimitOptions _limits = new(options);
    private readonly OutputOptions _outputs = new(options);
    private readonly ClusterOptions _cluster = new(options, required: false);
    private readonly Option<string> _folder = options.Text(
        "--out",
        "DIR",
        "With --cluster: the folder for the results."
    );
    private readonly Option<bool> _overwrite = options.Flag(
        "--overwrite",
        "With --cluster: discard an unfinished run in that folder."
    );
    private readonly Option<bool> _continue = options.Flag(
        "--continue",
        "With --cluster: start a run again that was cancelled, failed or reached a limit."
    );

    public static Command Create(Invocation context) =>
        Options.Command(
            "resume",
            "Continues a run from its last checkpoint, or attaches to one on a cluster, and writes its results.",
            "pilm resume out/village",
            options => new ResumeCommand(options, context).Run
        );

    private int Run(ParseResult parsed)
    {
        using ClusterClient? client = _cluster.Connect(parsed, context);
        return client is null ? ResumeEmbedded(parsed) : ResumeRemote(parsed, client);
    }

    private int ResumeEmbedded(ParseResult parsed)
    {
        if (parsed.GetValue(_folder) is not null)
            throw new InputException("--out needs --cluster; an embedded run writes to its own folder.");
        using var folder = RunFolder.ForResume(parsed.GetValue(_run)!);
        var run = new EmbeddedRun(folder, _outputs.Threads(parsed), context);
        return run.Resume(settings => _limits.Apply(parsed, settings), choice => _outputs.Apply(parsed, choice));
    }

    private int ResumeRemote(ParseResult parsed, ClusterClient client)
    {
        string name = ClusterOptions.CheckName(parsed.GetValue(_run)!);
        string path = parsed.GetValue(_folder) ?? throw new InputException("--out is required with --cluster.");
        using var folder = RunFolder.ForNewRun(path, input: null, parsed.GetValue(_overwrite));

        client.PreferMasterAsync().GetAwaiter().GetResult();
        RunDetail detail = client.Get(name);
        RunSettings stored = SettingsFormat.Read(detail.Settings);
        RunSettings wanted = _limits.Apply(parsed, stored);
        bool changesLimits = wanted != stored;
        if (changesLimits && detail.Run.IsOpen)
            throw new InputException(
                $"The run {name} is {detail.Run.State}. Its limits can change only once it has ended."
            );
        ResultPlan plan = Plan(parsed, detail, folder);
        folder.CheckRoom(plan.Files);
        if (changesLimits || parsed.GetValue(_continue))
            client.Continue(detail.Key, wanted);
        return new RemoteRun(client, context).Attach(detail.Key, folder, plan);
    }

    private ResultPlan Plan(ParseResult parsed, RunDetail detail, RunFolder folder)
    {
        var earlier = OutputChoice.Read(detail.Outputs);
        bool isBundle = detail.JobFormat == BundleJob.FormatName;
        var asked = new ResultPlan(detail.Fingerprint, _outputs.Apply(parsed, earlier), isBundle);
        return folder.PlanResume(asked, Names.Parse<Status>(detail.Run.State), earlier);
    }
}
