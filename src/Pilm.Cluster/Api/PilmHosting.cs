using Akka.Actor;
using Akka.Hosting;
using Pilm.Cluster.Hosting;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.UserProblems;

namespace Pilm.Cluster;

/// <summary>Runs a <see cref="LeastSquaresProblem"/> on a cluster of your own programs.</summary>
public static class PilmHosting
{
    /// <summary>
    /// Makes the actor system a node. All nodes of a cluster must give their actor systems the same name.
    /// </summary>
    /// <exception cref="ArgumentException">An option is wrong, or the address would be open without TLS.</exception>
    public static AkkaConfigurationBuilder WithPilmNode(this AkkaConfigurationBuilder builder, PilmNodeOptions options)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentNullException.ThrowIfNull(options);
        NodeSettings settings = options.ToSettings();
        AkkaLog.Sink ??= settings.Log;
        foreach (var setup in settings.ToSetups(builder.Setups))
            builder.AddSetup(setup);
        return builder
            .AddHocon(settings.ToConfig(), HoconAddMode.Prepend)
            .WithActorRefProvider(ProviderSelection.Cluster.Instance)
            .StartActors((system, _) => HostedNode.Start(system, settings));
    }

    /// <summary>
    /// Submits a problem under a name and waits for its solution. The run outlives this program: calling again with
    /// the same name, problem and options finds it, finished or not. Cancelling stops the run after its current
    /// iteration.
    /// </summary>
    /// <exception cref="ArgumentException">The name is not allowed, or belongs to another problem.</exception>
    /// <exception cref="InvalidOperationException">
    /// The run ended without a result, as when a node lacks a residual type. Or the problem is too large for the nodes,
    /// or the store is full, refuses this node, or was written by a later release.
    /// </exception>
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
        if (!RunService.IsName(name))
            throw new ArgumentException($"A run's name must be {RunService.NameRule}.", nameof(name));
        HostedNode node = system.GetExtension<HostedNode>()
            ?? throw new InvalidOperationException(
                $"This actor system is no node. Call {nameof(WithPilmNode)} when configuring it."
            );
        options ??= new SolverOptions();
        PosedProblem posed = problem.Pose();
        RunSettings settings = SolverOptions.SettingsFor(posed, options, onCluster: true);
        Task<SolverState> Solve() => node.SolveAsync(posed.Job, name, settings, options.Progress, cancellation);
        SolverState end = await Task.Run(Solve, CancellationToken.None);
        return new Solution(posed, end);
    }
}
