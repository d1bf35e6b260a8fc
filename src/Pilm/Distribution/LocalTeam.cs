namespace Pilm.Distribution;

/// <summary>Also times the making of a team's workers, and each message that they handle.</summary>
internal interface ITeamRecorder : ILoopRecorder
{
    Func<int, IWorker> Watch(int size, Func<int, IWorker> create);
}

/// <summary>
/// Workers called directly, for solving inside a program without actors. Each takes its messages one at a time, and
/// different ones work side by side.
/// </summary>
internal sealed class LocalTeam : ITeam, IPeers
{
    private readonly IWorker[] _workers;
    private readonly int _threads;

    // Guards all that follows. A message stays in its mailbox until it has been handled.
    private readonly object _gate = new();
    private readonly Queue<IMessage>[] _mailboxes;
    private readonly Queue<int> _ready = new();
    private int _unhandled;

    public LocalTeam(IReadOnlyList<IWorkerSpec> specs, int threads)
        : this(specs.Count, worker => specs[worker].Create(), threads) { }

    public LocalTeam(int size, Func<int, IWorker> create, int threads)
    {
        _threads = threads;
        Crew = Crew.Of(threads);
        if (threads > 1 && Threads.Recorder is ITeamRecorder recorder)
            create = recorder.Watch(size, create);
        _workers = Threads.Map(size, threads, create);
        _mailboxes = Array.ConvertAll(_workers, _ => new Queue<IMessage>());
    }

    public int Size => _workers.Length;

    public Crew? Crew { get; }

    public IMessage[] Exchange(Addressed[] requests, int[] repliers)
    {
        foreach (var (worker, request) in requests)
            Send(worker, request);

        // A token that goes from one worker to the next is fastest on one thread.
        int threads = Math.Min(_threads, Math.Max(requests.Length, repliers.Length));
        var replies = new IMessage?[Size];
        Threads.For(threads, threads, _ => Work(replies));
        return Array.ConvertAll(repliers, worker =>
            replies[worker] ?? throw new InvalidOperationException("A worker did not answer.")
        );
    }

    public void Send(int worker, IMessage message)
    {
        lock (_gate)
        {
            _unhandled++;
            _mailboxes[worker].Enqueue(message);
            if (_mailboxes[worker].Count > 1)
                return;
            _ready.Enqueue(worker);
            Monitor.Pulse(_gate);
        }
    }

    private void Work(IMessage?[] replies)
    {
        while (Next() is var (worker, message))
        {
            try
            {
                using Crew.Seat? seat = Crew?.TakeSeat();
                if (_workers[worker].Handle(message, this) is { } reply)
                    replies[worker] = reply;
            }
            finally
            {
                MarkHandled(worker);
            }
        }
    }

    // Null once no message is left, and none can come.
    private Addressed? Next()
    {
        lock (_gate)
        {
            while (_ready.Count == 0 && _unhandled > 0)
                Monitor.Wait(_gate);
            return _ready.TryDequeue(out int worker) ? new Addressed(worker, _mailboxes[worker].Peek()) : null;
        }
    }

    private void MarkHandled(int worker)
    {
        lock (_gate)
        {
            _unhandled--;
            _mailboxes[worker].Dequeue();
            if (_mailboxes[worker].Count > 0)
                _ready.Enqueue(worker);
            Monitor.PulseAll(_gate);
        }
    }
}
