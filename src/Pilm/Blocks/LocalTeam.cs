using System.Collections.Concurrent;

namespace Pilm.Blocks;

/// <summary>Workers called directly, for solving inside a program without actors.</summary>
internal sealed class LocalTeam : ITeam, IPeers
{
    private readonly IWorker[] _workers;
    private readonly int _threads;
    private readonly ConcurrentQueue<(int Worker, Packet Packet)> _inFlight = new();

    public LocalTeam(IReadOnlyList<WorkerSpec> specs, int threads)
    {
        _threads = threads;
        _workers = new IWorker[specs.Count];
        Threads.For(specs.Count, threads, i => _workers[i] = specs[i].Create());
    }

    public Packet[] Exchange((int Worker, Packet Packet)[] requests, int[]? answerers = null)
    {
        var answers = new Packet?[_workers.Length];
        Threads.For(requests.Length, _threads, i => Deliver(requests[i]));
        while (_inFlight.TryDequeue(out var message))
            Deliver(message);
        return Array.ConvertAll(answerers ?? Array.ConvertAll(requests, request => request.Worker), worker =>
            answers[worker] ?? throw new InvalidOperationException("A worker did not answer.")
        );

        void Deliver((int Worker, Packet Packet) message) =>
            answers[message.Worker] = _workers[message.Worker].Handle(message.Packet, this) ?? answers[message.Worker];
    }

    public void Send(int worker, Packet packet) => _inFlight.Enqueue((worker, packet));
}
