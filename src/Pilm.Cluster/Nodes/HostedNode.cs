using Akka.Actor;
using Akka.DependencyInjection;
using Microsoft.Extensions.Logging;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Jobs;

namespace Pilm.Cluster.Nodes;

/// <summary>The extension that marks a user's actor system as a node, and submits and follows its runs.</summary>
internal sealed partial class HostedNode(RunStore store, Task terminated) : IExtension
{
    // Prompt enough for progress reports, and no load on the store, least of all on one that is away.
    private static readonly Backoff Polls = new(TimeSpan.FromMilliseconds(300), TimeSpan.FromSeconds(5));
    private static readonly TimeSpan LastTickWithin = TimeSpan.FromSeconds(5);

    private readonly RunService _service = new(store);

    /// <summary>Starts the node's actors, and keeps it in the cluster until the actor system ends.</summary>
    public static void Start(ActorSystem system, NodeSettings settings)
    {
        SqlPlugins.CheckSetups(system.Settings.Setup);
        WarnHost(system, settings);
        var store = new RunStore(settings.Database, settings.Catalog);
        CheckStore(store, settings);
        system.RegisterExtension(new Provider(store));
        var actors = new NodeActors(system, settings, store, new BrokenLinks(settings.Listen.ToString()));
        Task keeping = Task.Run(() => KeepAsync(actors, settings));
        keeping.ContinueWith(_ => actors.LeaveAsync(), TaskScheduler.Default);
        system.RegisterOnTermination(() =>
        {
            // A tick that is still under way would open the store again after the host has stopped.
            Task.WhenAny(Task.WhenAll(keeping, actors.Watching), Task.Delay(LastTickWithin)).Wait();
            actors.Membership.Withdraw();
            settings.Database.Close();
        });
    }

    public async Task<SolverState> SolveAsync(
        Job job,
        string name,
        RunSettings settings,
        Action<SolverProgress>? progress,
        CancellationToken cancellation
    )
    {
        string? fingerprint = null;
        int failures = 0;
        int lastReported = 0;
        while (!terminated.IsCompleted)
        {
            try
            {
                fingerprint ??= await SubmitAsync(job, name, settings);
                var (run, rows) = await _service.Looks.RunAsync(
                    () => Look(name, fingerprint, after: lastReported),
                    CancellationToken.None
                );
                foreach (IterationRow row in rows)
                {
                    lastReported = row.Iteration;
                    progress?.Invoke(new SolverProgress(row.Iteration, row.Cost + job.FixedCost));
                }
                if (!run.IsOpen)
                    return await _service.Looks.RunAsync(() => ResultOf(run), CancellationToken.None);
                if (cancellation.IsCancellationRequested)
                    await _service.Looks.RunAsync(() => _service.Cancel(run));
                failures = 0;
            }
            catch (Exception error) when (error is InputException or JobTooLargeException)
            {
                throw new InvalidOperationException(error.Message, error);
            }
            catch (StoreUnavailableException error) when (error.Fault is StoreFault.Full or StoreFault.Refusing)
            {
                throw new InvalidOperationException(error.Wait.Reason, error);
            }
            catch (StoreUnavailableException)
            {
                failures++;
                // The run waits for the store, and so does its caller, unless it has had enough.
                cancellation.ThrowIfCancellationRequested();
            }
            await Task.Delay(Polls.After(failures + 1), CancellationToken.None);
        }
        throw new InvalidOperationException(
            $"This node has shut down. The run {name} goes on without it; submit it again to attach."
        );
    }

    // A program need not give the node a log, but must hear that it is unsafe.
    private static void WarnHost(ActorSystem system, NodeSettings settings)
    {
        if (DependencyResolver.For(system).Resolver.GetService<ILoggerFactory>() is not { } loggers)
            return;
        foreach (string warning in settings.Warnings())
            LogWarning(loggers.CreateLogger("Pilm"), warning);
    }

    [LoggerMessage(Level = LogLevel.Warning, Message = "{Warning}")]
    private static partial void LogWarning(ILogger logger, string warning);

    // A program that gave no log would never learn why its node does not join.
    private static void CheckStore(RunStore store, NodeSettings settings)
    {
        try
        {
            store.EnsureSchema();
        }
        catch (InputException refusal)
        {
            settings.Log(refusal.Message);
            throw new InvalidOperationException(refusal.Message, refusal);
        }
        catch (StoreUnavailableException)
        {
            // The membership waits for it.
        }
    }

    // An actor system cannot join twice, and this one is the host's. Whatever runs the host must start it again.
    private static async Task KeepAsync(NodeActors actors, NodeSettings settings)
    {
        try
        {
            await actors.KeepAsync(CancellationToken.None);
        }
        catch (Exception error)
        {
            settings.Log($"this node cannot go on: {error.Message}");
        }
    }

    // Returns the fingerprint.
    private async Task<string> SubmitAsync(Job job, string name, RunSettings settings)
    {
        await _service.Looks.RunAsync(store.EnsureSchema);
        Task WriteJob(Stream blob) => _service.Writes.RunAsync(() => job.Write(blob));
        var (run, isSame) = await _service.SubmitAsync(
            new Submission(name, job.Format, settings, Outputs: ""),
            WriteJob
        );
        if (!isSame)
            throw new ArgumentException($"A different run is already named {name}.", nameof(name));
        return run.Fingerprint;
    }

    private (RunRecord Run, List<IterationRow> Rows) Look(string name, string fingerprint, int after)
    {
        RunRecord run = store.Runs.Find(name) ?? throw new InvalidOperationException($"The run {name} was removed.");
        if (run.Fingerprint != fingerprint)
            throw new InvalidOperationException(RunService.Replaced(name));
        return (run, store.Runs.History(run.Id, after));
    }

    private SolverState ResultOf(RunRecord run)
    {
        using Stream? result = _service.OpenResult(run);
        if (result is null)
            throw new InvalidOperationException($"The run {run.Name} is {run.State}. {run.Note}");
        return CheckpointFormat.Decode(result);
    }

    private sealed class Provider(RunStore store) : ExtensionIdProvider<HostedNode>
    {
        public override HostedNode CreateExtension(ExtendedActorSystem system) => new(store, system.WhenTerminated);
    }
}
