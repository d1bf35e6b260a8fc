using Akka.Actor;
using Akka.Hosting;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Methods;

namespace Pilm.Cluster;

/// <summary>Runs a <see cref="LeastSquaresProblem"/> on a cluster of your own programs.</summary>
public static class PilmHosting
{
    /// <summary>Makes the actor system a node. All nodes of a cluster must give their actor systems the same name.</summary>
    /// <exception cref="ArgumentException">An option is wrong, or the address would be open without TLS.</exception>
    public static AkkaConfigurationBuilder WithPilmNode(this AkkaConfigurationBuilder builder, PilmNodeOptions options)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentNullException.ThrowIfNull(options);
        NodeSettings settings = options.ToSettings();
        Hosting.AkkaLog.Sink ??= settings.Log;
        foreach (var setup in settings.ToSetups())
            builder.AddSetup(setup);
        return builder
            .AddHocon(settings.ToConfig(), HoconAddMode.Prepend)
            .WithActorRefProvider(ProviderSelection.Cluster.Instance)
            .StartActors(
                (system, _) =>
                {
                    var store = ((HostedNode)system.RegisterExtension(new HostedNodeId(settings))).Store;
                    Membership membership = new NodeActors(system, settings, store).Membership;
                    Task.Run(() => membership.KeepAsync(CancellationToken.None));
                    system.RegisterOnTermination(() =>
                    {
                        membership.Withdraw();
                        settings.Database.Close();
                    });
                }
            );
    }

    /// <summary>
    /// Submits a problem under a name and waits for its solution. The run outlives this program: calling again with the
    /// same name, problem and options finds it, finished or not. Cancelling stops the run after its current iteration.
    /// </summary>
    /// <exception cref="ArgumentException">The name is not allowed, or belongs to another problem.</exception>
    /// <exception cref="InvalidOperationException">The run ended without a result, as when a node lacks a residual type.</exception>
    public static async Task<Solution> SolveAsync(
        this ActorSystem system,
        LeastSquaresProblem problem,
        string name,
        SolverOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(system);
        ArgumentNullException.ThrowIfNull(problem);
        if (!RunDesk.IsName(name))
            throw new ArgumentException($"A run's name must be {RunDesk.NameRule}.", nameof(name));
        HostedNode node = system.GetExtension<HostedNode>()
            ?? throw new InvalidOperationException(
                $"This actor system is no node. Call {nameof(WithPilmNode)} when configuring it."
            );
        options ??= new SolverOptions();
        PosedProblem posed = problem.Pose();
        RunSettings settings = posed.SettingsFor(options, onCluster: true);
        return new Solution(
            posed,
            await Task.Run(
                () => node.SolveAsync(posed.Job, name, settings, options.Progress, cancellation),
                CancellationToken.None
            )
        );
    }

    private sealed class HostedNodeId(NodeSettings settings) : ExtensionIdProvider<HostedNode>
    {
        public override HostedNode CreateExtension(ExtendedActorSystem system) =>
            new(new RunStore(settings.Database, settings.Catalog), system.WhenTerminated);
    }

    private sealed class HostedNode(RunStore store, Task terminated) : IExtension
    {
        private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(300);

        public RunStore Store => store;

        public async Task<SolverState> SolveAsync(
            Model.Job job,
            string name,
            RunSettings settings,
            Action<SolverProgress>? progress,
            CancellationToken cancellation
        )
        {
            var desk = new RunDesk(store);
            bool isSubmitted = false;
            for (int reported = 0; !terminated.IsCompleted; await Task.Delay(PollInterval, CancellationToken.None))
            {
                try
                {
                    if (!isSubmitted)
                        Schema.Ensure(store.Database);
                    if (
                        !isSubmitted
                        && !(
                            await desk.SubmitAsync(name, job.Format, settings, "", blob =>
                                Task.Run(() => job.Write(blob), CancellationToken.None)
                            )
                        ).IsSame
                    )
                        throw new ArgumentException($"A different run is already named {name}.", nameof(name));
                    isSubmitted = true;

                    RunRecord run = store.Runs.Find(name)
                        ?? throw new InvalidOperationException($"The run {name} was removed.");
                    foreach (IterationRow row in store.Runs.History(run.Id, reported))
                    {
                        reported = row.Iteration;
                        progress?.Invoke(new SolverProgress(row.Iteration, row.Cost));
                    }
                    if (!run.IsOpen)
                        return ResultOf(desk, run);
                    if (cancellation.IsCancellationRequested)
                        store.Runs.RequestCancel(run.Id);
                }
                catch (Actors.StoreUnavailableException)
                {
                    // The run waits for the store, and so does its caller, unless it has had enough.
                    cancellation.ThrowIfCancellationRequested();
                }
            }
            throw new InvalidOperationException(
                $"This node has shut down. The run {name} goes on without it; submit it again to attach."
            );
        }

        private static SolverState ResultOf(RunDesk desk, RunRecord run)
        {
            using Stream result = desk.OpenResult(run)
                ?? throw new InvalidOperationException($"The run {run.Name} is {run.State}. {run.Note}");
            var bytes = new byte[result.Length];
            result.ReadExactly(bytes);
            return CheckpointFormat.Decode(bytes);
        }
    }
}
