using System.CommandLine;
using Pilm.Cli.Http;
using Pilm.Cli.Results;
using Pilm.Cli.Runs;

namespace Pilm.Cli.Commands;

internal sealed class SolveCommand(Options options, Invocation context)
{
    private readonly InputArguments _input = new(options);
    private readonly MapArguments _map = new(options);
    private readonly SettingsOptions _settings = new(options);
    private readonly OutputOptions _outputs = new(options);
    private readonly ClusterOptions _cluster = new(options, required: false);
    private readonly Option<string> _folder = options.Text(
        "--out",
        "DIR",
        "The folder for the results and the checkpoints. Required, unless --detach is given."
    );
    private readonly Option<bool> _overwrite = options.Flag(
        "--overwrite",
        "Discard an unfinished run in the output folder."
    );
    private readonly Option<string> _startFrom = options.NonEmptyText(
        "--start-from",
        "DIR",
        "Take the starting values from an earlier result, as after correcting the input."
    );
    private readonly Option<string> _pairs = options.NonEmptyText(
        "--pairs",
        "FILE",
        "A CSV file with the columns from and to: pairs that relative.csv has besides the observed ones."
    );
    private readonly Option<string> _name = options.Text(
        "--name",
        "NAME",
        "The run's name on the cluster. Default: made from the input and the options."
    );
    private readonly Option<bool> _detach = options.Flag(
        "--detach",
        "Submit the run to the cluster, and print its name once the input is checked or the run must wait."
    );

    public static Command Create(Invocation context) =>
        Options.Command("solve", "Adjusts a network.", "pilm solve samples/village --out out/village", options =>
            new SolveCommand(options, context).Run
        );

    private int Run(ParseResult parsed)
    {
        SolveRequest request = ReadRequest(parsed);
        string? name = parsed.GetValue(_name) is { } given ? ClusterOptions.CheckName(given) : null;
        bool detach = parsed.GetValue(_detach);
        request.Input.CheckExists();

        using ClusterClient? client = _cluster.Connect(parsed, context);
        if (client is null)
        {
            if (name is not null || detach)
                throw new InputException("--name and --detach need --cluster.");
            return SolveEmbedded(parsed, request);
        }
        var remote = new RemoteRun(client, context);
        return detach ? SubmitAndDetach(parsed, remote, request, name) : SubmitAndAttach(parsed, remote, request, name);
    }

    private SolveRequest ReadRequest(ParseResult parsed)
    {
        OutputChoice outputs = _outputs.Apply(parsed, OutputChoice.Default);
        MapSource? map = _map.Read(parsed, outputs.Crs, outputs.Units);
        if (map is not null)
            outputs = outputs.Including(OutputFile.Map);
        InputSource source = _input.Read(parsed) with
        {
            Map = map,
            StartFrom = parsed.GetValue(_startFrom),
            Pairs = parsed.GetValue(_pairs),
        };
        return SolveRequest.For(source, _settings.Read(parsed, source.IsBundle()), outputs);
    }

    private int SolveEmbedded(ParseResult parsed, SolveRequest request)
    {
        using RunFolder folder = OpenFolder(parsed, request);
        return new EmbeddedRun(folder, _outputs.Threads(parsed), context).Solve(request);
    }

    private int SubmitAndAttach(ParseResult parsed, RemoteRun remote, SolveRequest request, string? givenName)
    {
        using RunFolder folder = OpenFolder(parsed, request);
        bool isBundle = request.Input.IsBundle();
        folder.CheckRoom(RunFiles.For(request.Outputs, isBundle));
        RunKey run = remote.Submit(request, givenName);
        return remote.Attach(run, folder, new ResultPlan(run.Fingerprint, request.Outputs, isBundle));
    }

    private int SubmitAndDetach(ParseResult parsed, RemoteRun remote, SolveRequest request, string? givenName)
    {
        RunKey run = remote.Submit(request, givenName);
        remote.Detach(run);
        string folder = parsed.GetValue(_folder) ?? "DIR";
        context.Screen.Note($"Fetch its results with: {remote.ResumeCommand(run.Name, folder)}");
        context.Screen.Output.WriteLine(run.Name);
        return ExitCode.Success;
    }

    private RunFolder OpenFolder(ParseResult parsed, SolveRequest request)
    {
        string path = parsed.GetValue(_folder) ?? throw new InputException("--out is required.");
        return RunFolder.ForNewRun(path, request.Input, parsed.GetValue(_overwrite));
    }
}
