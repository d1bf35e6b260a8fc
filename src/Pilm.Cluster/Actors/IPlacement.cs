using Akka.Actor;
using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Cluster.Actors;

/// <summary>Finds the nodes that <see cref="Homes"/> names.</summary>
internal interface IPlacement
{
    /// <summary>Null once the node is gone.</summary>
    Address? AddressOf(int node);
}

/// <summary>Decides on which nodes the workers of a cluster's runs live. Any thread may call it.</summary>
internal interface IDealer
{
    /// <summary>Gives an attempt its homes. It may block while it asks the nodes what they hold.</summary>
    /// <param name="attempt">A new one.</param>
    /// <param name="kind">Of its team, which takes the place of the run's earlier one of that kind.</param>
    /// <param name="sizes">Of its workers, as far as the cut tells them.</param>
    Homes Deal(Attempt attempt, TeamKind kind, WorkerSize[] sizes);

    /// <summary>A worker has loaded its block. Without a size, it knows no better than the cut did.</summary>
    void NoteSize(Attempt attempt, int worker, WorkerSize? size);

    /// <summary>False if workers must move: a node has gone or come, or they are too large for theirs.</summary>
    bool Stands(Attempt attempt);

    /// <summary>The attempt's workers have been released.</summary>
    void Forget(Attempt attempt);
}
