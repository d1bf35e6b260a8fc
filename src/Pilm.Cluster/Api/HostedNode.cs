using Akka.Actor;
using Pilm.Api;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;

namespace Pilm.Cluster.Api;

/// <summary>The extension that marks a user's actor system as a node, and submits and follows its runs.</summary>
internal sealed class HostedNode(RunStore store, Task terminated) : IExtension
{
    // Prompt enough for progress reports, and no load on the store.
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(300);

    private readonly RunService _service = new(store);

    /// <summary>Starts the node's actors, and keeps it in the cluster until the actor system ends.</summary>
    public static void Start(ActorSystem system, NodeSettings settings)
    {
        var store = new RunStore(settings.Database, settings.Catalog);
        system.RegisterExtension(new Provider(store));
        Membership membership = new NodeActors(system, settings, store).Membership;
        Task.Run(() => membership.KeepAsync(CancellationToken.None));
        system.RegisterOnTermination(() =>
        {
            membership.Withdraw();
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
        bool isSubmitted = false;
        int lastReported = 0;
        while (!terminated.IsCompleted)
        {
            try
            {
                if (!isSubmitted)
                {
                    await SubmitAsync(job, name, settings);
                    isSubmitted = true;
                }

                RunRecord run = store.Runs.Find(name)
                    ?? throw new InvalidOperationException($"The run {name} was removed.");
                foreach (IterationRow row in store.Runs.History(run.Id, lastReported))
                {
                    lastReported = row.Iteration;
                    progress?.Invoke(new SolverProgress(row.Iteration, row.Cost));
                }
                if (!run.IsOpen)
                    return ResultOf(run);
                if (cancellation.IsCancellationRequested)
                    store.Runs.RequestCancel(run.Id);
            }
            catch (StoreUnavailableException)
            {
                // The run waits for the store, and so does its caller, unless it has had enough.
                cancellation.ThrowIfCancellationRequested();
            }
            await Task.Delay(PollInterval, CancellationToken.None);
        }
        throw new InvalidOperationException(
            $"This node has shut down. The run {name} goes on without it; submit it again to attach."
        );
    }

    private async Task SubmitAsync(Job job, string name, RunSettings settings)
    {
        Schema.Ensure(store.Database);
        Task WriteJob(Stream blob) => Task.Run(() => job.Write(blob));
        var (_, isSame) = await _service.SubmitAsync(name, job.Format, settings, outputs: "", WriteJob);
        if (!isSame)
            throw new ArgumentException($"A different run is already named {name}.", nameof(name));
    }

    private SolverState ResultOf(RunRecord run)
    {
        using Stream? result = _service.OpenResult(run);
        if (result is null)
            throw new InvalidOperationException($"The run {run.Name} is {run.State}. {run.Note}");
        var bytes = new byte[result.Length];
        result.ReadExactly(bytes);
        return CheckpointFormat.Decode(bytes);
    }

    private sealed class Provider(RunStore store) : ExtensionIdProvider<HostedNode>
    {
        public override HostedNode CreateExtension(ExtendedActorSystem system) => new(store, system.WhenTerminated);
    }
}
