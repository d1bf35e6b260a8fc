using System.CommandLine;
using Microsoft.AspNetCore.Builder;
using Pilm.Cli.Http;
using Pilm.Cli.Node;
using Pilm.Cli.Results;
using Pilm.Cli.Runs;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Experiments.Trials;

namespace Pilm.Cli.Commands;

internal sealed class NodeCommand(Options options, Invocation context)
{
    private static readonly Endpoint DefaultListen = new("127.0.0.1", 4053);
    private static readonly Endpoint DefaultHttp = new("127.0.0.1", 8051);

    private readonly Option<Endpoint?> _listen = Address(
        options,
        "--listen",
        $"Where the other nodes reach this one. Default: {DefaultListen}."
    );
    private readonly Option<Endpoint?> _bind = Address(
        options,
        "--bind",
        "Where to bind, if that is not --listen, as behind NAT."
    );
    private readonly Option<Endpoint?> _http = Address(
        options,
        "--http",
        $"Where clients reach it. Default: {DefaultHttp}."
    );
    private readonly Option<Endpoint[]> _seeds = options.List(
        "--seeds",
        "The --listen addresses of some nodes. Those in the store are tried too.",
        "addresses as HOST:PORT",
        Endpoint.Parse
    );
    private readonly Option<string> _store = options.Text(
        "--store",
        "URL",
        "postgresql://user@host:port/database, or sqlite:FILE for nodes on one machine. "
            + "Also read from PILM_STORE, where it may hold a password, as user:password@host."
    );
    private readonly Option<string> _objects = options.Text(
        "--object-store",
        "URL",
        "https://host:port/bucket/folder of an S3-compatible store, which takes the runs' bulk off the database. "
            + "Also read from PILM_OBJECT_STORE. The keys come from AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, "
            + "or from the shared credentials file."
    );
    private readonly Option<int?> _threads = OutputOptions.ThreadsOption(options);
    private readonly Option<int?> _runs = options.Whole(
        "--parallel-runs",
        $"How many runs share the cluster; the rest queue. Default: {NodeSettings.DefaultParallelRuns}.",
        1,
        64
    );
    private readonly Option<int?> _memory = options.Whole(
        "--memory",
        "The megabytes that runs may take here. Default: all of the machine's, or its container's.",
        1
    );
    private readonly Option<int?> _upload = options.Whole(
        "--max-upload",
        $"The largest upload, in megabytes. Default: {HttpSettings.DefaultUploadMegabytes}.",
        1
    );
    private readonly Option<string> _certificate = options.Text(
        "--cert",
        "FILE",
        "This node's certificate and key, from pilm certs. Turns on TLS for both ports."
    );
    private readonly Option<string> _authority = options.Text("--ca", "FILE", "The cluster's ca.pem.");
    private readonly Option<string> _token = options.Text(
        "--token-file",
        "FILE",
        "A file with the token that clients must send. The token itself is also read from PILM_TOKEN."
    );
    private readonly Option<bool> _insecure = options.Flag(
        "--insecure",
        "Allow addresses beyond loopback without TLS, and a database or an object store on another machine without "
            + "verified TLS. Whoever reaches --listen can then run code on this node."
    );
    private readonly Option<bool> _strict = options.Flag("--strict", "Refuse --insecure.");

    public static Command Create(Invocation context) =>
        Options.Command(
            "node",
            "Runs one node of a cluster until it is interrupted.",
            "pilm node --listen 127.0.0.1:4053 --http 127.0.0.1:8051 --seeds 127.0.0.1:4053 --store sqlite:cluster.db",
            options => new NodeCommand(options, context).Run
        );

    private static Option<Endpoint?> Address(Options options, string name, string description) =>
        options.Parsed(name, "HOST:PORT", description, "an address as HOST:PORT", Endpoint.Parse);

    private int Run(ParseResult parsed) => RunAsync(parsed).GetAwaiter().GetResult();

    private async Task<int> RunAsync(ParseResult parsed)
    {
        NodeSettings settings = ReadNodeSettings(parsed).Checked();
        CheckPassword(parsed, settings.Database);
        using var bench = new TrialBench(settings.Threads, settings.MemoryBytes);
        TrialBatch.Register(settings.Catalog, bench);
        var node = new ClusterNode(settings);
        HttpSettings http = ReadHttpSettings(parsed).Checked(node.Settings);

        var board = new StatusBoard(node);
        await using WebApplication server = NodeServer.Build(node, http, board);
        await server.StartAsync();
        string scheme = node.Settings.Identity is null ? "http" : "https";
        Log($"serving {scheme}://{http.Endpoint}");
        _ = board.WatchAsync(context.Interrupted);
        _ = Threads.Start(() => MemoryTrimmer.Watch(context.Interrupted));
        await node.RunAsync(context.Interrupted);

        // Requests that are still open are not waited for; their clients try another node.
        await server.StopAsync(new CancellationToken(canceled: true));
        return ExitCode.Success;
    }

    private NodeSettings ReadNodeSettings(ParseResult parsed)
    {
        string store = parsed.GetValue(_store)
            ?? Environment.GetEnvironmentVariable("PILM_STORE")
            ?? throw new InputException("A node needs --store, or PILM_STORE.");
        Endpoint listen = parsed.GetValue(_listen) ?? DefaultListen;
        Endpoint[] seeds = parsed.GetValue(_seeds) ?? [];
        var flags = new SecurityOptionNames(
            _certificate.Name,
            _authority.Name,
            _insecure.Name,
            _strict.Name,
            _bind.Name
        );
        return new NodeSettings(listen, seeds, Database.FromUrl(store, ReadBucket(parsed)), InputSource.Catalog(), Log)
        {
            Threads = parsed.GetValue(_threads) ?? Environment.ProcessorCount,
            ParallelRuns = parsed.GetValue(_runs) ?? NodeSettings.DefaultParallelRuns,
            Identity = NodeIdentity.Load(parsed.GetValue(_certificate), parsed.GetValue(_authority), flags),
            Insecure = parsed.GetValue(_insecure),
            Strict = parsed.GetValue(_strict),
            Bind = parsed.GetValue(_bind),
            MemoryMegabytes = parsed.GetValue(_memory),
            OnGarbage = EagerCollector.CollectIfWorthIt,
            OnPhaseEnd = MemoryTrimmer.TrimBetweenPhases,
            NeedsPrecision = outputs => OutputChoice.Read(outputs).NeedsPrecision(),
            Clock = FastClock.IfAskedFor(),
            Files = new NodeFiles(),
            OptionNames = flags,
        };
    }

    private BucketAddress? ReadBucket(ParseResult parsed)
    {
        if (parsed.GetValue(_objects) is not { } given)
            return Environment.GetEnvironmentVariable("PILM_OBJECT_STORE") is [_, ..] set
                ? BucketAddress.Parse(set)
                : null;
        var bucket = BucketAddress.Parse(given);
        if (bucket.Keys is not null)
        {
            throw new InputException(
                "--object-store holds a secret, which every user of this machine can read in the list of processes. "
                    + "Put the whole address in PILM_OBJECT_STORE, or the keys in AWS_ACCESS_KEY_ID and "
                    + "AWS_SECRET_ACCESS_KEY."
            );
        }
        return bucket;
    }

    // It comes after the other checks of the store, whose remedies are needed wherever the address is given.
    private void CheckPassword(ParseResult parsed, Database store)
    {
        if (parsed.GetValue(_store) is not null && store.HasPassword)
        {
            throw new InputException(
                "--store holds a password, which every user of this machine can read in the list of processes. "
                    + "Put the whole address in PILM_STORE, or the password alone in PGPASSWORD."
            );
        }
    }

    private HttpSettings ReadHttpSettings(ParseResult parsed) =>
        new(
            parsed.GetValue(_http) ?? DefaultHttp,
            HttpSettings.ReadToken(parsed.GetValue(_token)),
            parsed.GetValue(_upload) ?? HttpSettings.DefaultUploadMegabytes
        );

    private void Log(string text) => context.Screen.Note($"{DateTime.UtcNow:yyyy-MM-ddTHH:mm:ss.fffZ} {text}");
}
