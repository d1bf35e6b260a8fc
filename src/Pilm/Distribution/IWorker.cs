namespace Pilm.Distribution;

/// <summary>One participant's side of a method.</summary>
internal interface IWorker
{
    /// <summary>Null unless its analysis knows better than its specification.</summary>
    WorkerSize? MeasuredSize => null;

    /// <summary>Takes a message from the coordinator or a peer. Returns its reply once it has one.</summary>
    IMessage? Handle(IMessage message, IPeers peers);
}

/// <summary>How a worker reaches the others of its team.</summary>
internal interface IPeers
{
    /// <summary>Lends the threads that no worker is using. Null if there are no others.</summary>
    Crew? Crew => null;

    void Send(int worker, IMessage message);
}

/// <summary>All that a worker is made from, so that losing the worker loses nothing.</summary>
internal interface IWorkerSpec
{
    WorkerSize Size => default;

    IWorker Create();
}

/// <summary>A worker was sent a message of another method.</summary>
internal sealed class UnexpectedMessageException(IMessage unexpected)
    : Exception($"This worker has no use for the message {unexpected.GetType().Name}.");
