using Pilm.Continuation;
using Pilm.Distribution;

namespace Pilm.Tests.Support;

/// <summary>Calls its workers directly, and lets a test see or replace all that they are made from and say.</summary>
internal sealed class TappedHost : IRunHost
{
    public Func<IWorkerSpec, IWorkerSpec> OnStart { get; init; } = spec => spec;

    /// <summary>Sees every message that a worker receives, and every reply.</summary>
    public Func<IMessage, IMessage> OnMessage { get; init; } = message => message;

    public Action<IMessage>? OnReply { get; init; }

    /// <summary>How many messages the workers have sent each other.</summary>
    public int PeerMessages { get; private set; }

    public int Threads => 1;

    public CancellationToken Cancellation { get; init; }

    public bool IsCancelled => Cancellation.IsCancellationRequested;

    public ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers) =>
        new LocalTeam([.. workers.Select(spec => new Tap(OnStart(spec).Create(), this))], 1);

    public void Checkpoint(SolverState state) { }

    private sealed class Tap(IWorker inner, TappedHost host) : IWorkerSpec, IWorker, IPeers
    {
        private IPeers? _peers;

        public IWorker Create() => this;

        public IMessage? Handle(IMessage message, IPeers peers)
        {
            _peers = peers;
            if (inner.Handle(host.OnMessage(message), this) is not { } reply)
                return null;
            host.OnReply?.Invoke(reply);
            return host.OnMessage(reply);
        }

        public void Send(int worker, IMessage message)
        {
            host.PeerMessages++;
            _peers!.Send(worker, message);
        }
    }
}
