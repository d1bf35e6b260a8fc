using System.Collections.Concurrent;

namespace Pilm.Distribution;

/// <summary>Workers called directly, for solving inside a program without actors.</summary>
internal sealed class LocalTeam : ITeam, IPeers
{
    private readonly IWorker[] _workers;
    private readonly int _threads;
    private readonly ConcurrentQueue<Addressed> _inFlight = new();

    public LocalTeam(IReadOnlyList<IWorkerSpec> specs, int threads)
    {
        _threads = threads;
        _workers = new IWorker[specs.Count];
        Threads.For(specs.Count, threads, i => _workers[i] = specs[i].Create());
    }

    public int Size => _workers.Length;

    public IMessage[] Exchange(Addressed[] requests, int[] repliers)
    {
        var replies = new IMessage?[Size];
        Threads.For(requests.Length, _threads, i => Deliver(requests[i]));
        while (_inFlight.TryDequeue(out Addressed sent))
            Deliver(sent);
        return Array.ConvertAll(repliers, worker =>
            replies[worker] ?? throw new InvalidOperationException("A worker did not answer.")
        );

        void Deliver(Addressed sent)
        {
            if (_workers[sent.Worker].Handle(sent.Message, this) is { } reply)
                replies[sent.Worker] = reply;
        }
    }

    public void Send(int worker, IMessage message) => _inFlight.Enqueue(new Addressed(worker, message));
}
