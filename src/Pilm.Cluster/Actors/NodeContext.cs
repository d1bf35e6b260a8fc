using Akka.Actor;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Cluster.Actors;

/// <summary>What the actors of one process share.</summary>
internal sealed class NodeContext(IBlockStore blocks, int threads)
{
    public IBlockStore Blocks { get; } = blocks;

    public int Threads { get; } = threads;

    /// <summary>Shares those threads between the workers and the helpers of their large fronts.</summary>
    public Crew? Crew { get; } = Crew.Of(threads);

    /// <summary>Null unless another process may go on with this one's runs and workers.</summary>
    public SharedTeams? Teams { get; init; }

    public TimeProvider Clock { get; init; } = TimeProvider.System;

    public LoadedWorkers Workers { get; } = new();

    /// <summary>Takes the messages that leave the process. Null where none does.</summary>
    public IActorRef? FlowController { get; set; }

    /// <summary>Null where all workers live in this process.</summary>
    public IDealer? Dealer { get; set; }

    /// <summary>The shard region of a node, unless that is gone. Null where all workers live in this process.</summary>
    public Func<int, ICanTell?>? RegionOf { get; set; }

    /// <summary>Goes in front of a worker's error, to say where it happened.</summary>
    public string Label { get; init; } = "";

    /// <summary>Called where a run has just dropped large arrays. Only a process's owner should act on that.</summary>
    public Action? OnGarbage { get; init; }

    /// <summary>See <see cref="IWorkerHost.EndPhase"/>. Likewise.</summary>
    public Action? OnPhaseEnd { get; init; }

    /// <summary>Called for each message from one worker to another.</summary>
    public Action? OnPeerMessage { get; init; }

    /// <summary>Whether the cluster's singleton lives here.</summary>
    public bool IsMaster { get; set; }

    /// <summary>The attempt with its homes. It may block.</summary>
    public Attempt Dealt(Attempt attempt, TeamKind kind, WorkerSize[] sizes) =>
        Dealer is null || attempt.Homes != Homes.None
            ? attempt
            : attempt with
            {
                Homes = Dealer.Deal(attempt, kind, sizes),
            };

    /// <summary>Sends what is small, and may have to make the worker first.</summary>
    public void Signal(IForWorker signal, IActorRef coordinator, IActorRef region) =>
        (RegionOf is null ? region : RegionOf(signal.Home))?.Tell(signal, coordinator);

    /// <summary>The coordinator goes along as the sender, so that the worker can always report a fault.</summary>
    public void Send(Deliver delivery, IActorRef coordinator, IActorRef region)
    {
        if (FlowController is null)
            region.Tell(delivery, coordinator);
        else if (Workers.Find(delivery.Attempt, delivery.Worker) is { } local)
            local.Tell(delivery, coordinator);
        else
            Post(FlowController, delivery, coordinator);
    }

    public void Send(Replied reply, IActorRef coordinator)
    {
        if (FlowController is null || coordinator.Path.Address.HasLocalScope)
            coordinator.Tell(reply, ActorRefs.NoSender);
        else
            Post(FlowController, reply, coordinator);
    }

    private static void Post(IActorRef controller, ICarried carried, IActorRef coordinator)
    {
        foreach (IMessage part in Fragment.Split(carried.Message))
            controller.Tell(carried.Carrying(part), coordinator);
    }
}
