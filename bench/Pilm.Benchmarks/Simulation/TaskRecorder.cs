using System.Diagnostics;
using System.Runtime.InteropServices;
using Pilm.Distribution;

namespace Pilm.Benchmarks.Simulation;

/// <summary>
/// Runs all tasks one after another on the calling thread, and notes the processor time of each and what it needs.
/// Other programs therefore hardly disturb it. It reads Linux's clocks.
/// </summary>
internal sealed partial class TaskRecorder : ITeamRecorder
{
    private const int ThreadClock = 3;

    private static readonly Type[] Plumbing =
    [
        typeof(TaskRecorder),
        typeof(Threads),
        typeof(LocalTeam),
        typeof(ResidentTeam),
        typeof(TeamExchanges),
    ];

    private readonly Codec _codec = new();
    private readonly List<RecordedTask> _tasks = [];

    // What the loop in hand waits for, besides its own bodies: the workers that have replied.
    private List<Need> _replies = [];
    private RecordedTask _current = new("the start", Place.Master, []);
    private double _resumed;

    /// <summary>Each comes after all that it needs.</summary>
    public static List<RecordedTask> Record(Action run)
    {
        var recorder = new TaskRecorder();
        recorder.Begin(recorder._current);
        double elsewhere = Environment.CpuUsage.TotalTime.TotalSeconds - ThreadSeconds();
        Threads.Recorder = recorder;
        run();
        Threads.Recorder = null;

        // Nothing is known of threads that were started otherwise, so their work counts as serial.
        RecordedTask last = recorder.End();
        elsewhere = Environment.CpuUsage.TotalTime.TotalSeconds - ThreadSeconds() - elsewhere;
        return [.. recorder._tasks, new("other threads", Place.Master, [new Need(last)]) { Seconds = elsewhere }];
    }

    public void For(int count, int threads, Action<int> body)
    {
        RecordedTask fork = End();
        bool isMaster = fork.Place == Place.Master;
        string caller = isMaster ? Caller() : fork.Name;
        if (isMaster)
            fork.Name += $" until {caller}";
        List<Need> outer = _replies;
        _replies = [];
        List<Need> ends = [];
        for (int index = 0; index < count; index++)
        {
            // A loop that asks for fewer threads than the run has gets no more.
            int ahead = index - Math.Max(1, threads);
            bool mustQueue = threads < Replay.Cores && ahead >= 0;
            Begin(new RecordedTask(caller, fork.Place, [mustQueue ? ends[ahead] : new Need(fork)]));
            body(index);
            ends.Add(new Need(End()));
        }
        Need[] joined = [new Need(fork), .. ends, .. _replies];
        _replies = outer;
        Begin(new RecordedTask(isMaster ? $"after {caller}" : caller, fork.Place, joined));
    }

    public Func<int, IWorker> Watch(int size, Func<int, IWorker> create)
    {
        var sent = new Dictionary<(IMessage Message, int Worker), RecordedTask>(new SameDelivery());
        return index =>
        {
            var place = new Place(index, size);
            RecordedTask caller = End();
            Begin(new RecordedTask("the analysis of a worker", place, [new Need(caller)]));
            IWorker worker = create(index);
            RecordedTask made = End();
            Begin(new RecordedTask(caller.Name, caller.Place, [new Need(made)]));
            return new WatchedWorker(worker, this, sent, made);
        };
    }

    // The two nearest methods that have names of their own.
    private static string Caller()
    {
        var callers = new StackTrace()
            .GetFrames()
            .Select(frame => frame.GetMethod()!)
            .Where(method => !Plumbing.Contains(method.DeclaringType) && !method.Name.StartsWith('<'));
        return string.Join(" in ", callers.Take(2).Select(method => $"{method.DeclaringType?.Name}.{method.Name}"));
    }

    private static double ThreadSeconds()
    {
        Span<long> time = stackalloc long[2];
        return ReadClock(ThreadClock, time) == 0 ? time[0] + time[1] / 1e9 : throw new NotSupportedException();
    }

    [LibraryImport("libc", EntryPoint = "clock_gettime")]
    private static partial int ReadClock(int clock, Span<long> secondsAndNanoseconds);

    private void Begin(RecordedTask task)
    {
        _tasks.Add(task);
        _current = task;
        _resumed = ThreadSeconds();
    }

    private RecordedTask End()
    {
        _current.Seconds += ThreadSeconds() - _resumed;
        return _current;
    }

    // Goes on with a task that was put aside.
    private void Resume(RecordedTask task)
    {
        _current = task;
        _resumed = ThreadSeconds();
    }

    /// <summary>Each message is a task that needs the worker's last one, and whichever sent it.</summary>
    private sealed class WatchedWorker(
        IWorker worker,
        TaskRecorder recorder,
        Dictionary<(IMessage Message, int Worker), RecordedTask> sent,
        RecordedTask made
    ) : IWorker, IPeers
    {
        private RecordedTask _last = made;
        private IPeers _peers = null!;

        public Crew? Crew => _peers.Crew;

        public IMessage? Handle(IMessage message, IPeers peers)
        {
            _peers = peers;
            RecordedTask caller = recorder.End();
            Place place = _last.Place;
            Need sender = sent.Remove((message, place.Worker), out RecordedTask? peer) ? new(peer) : new(caller);
            sender = sender with { Bytes = recorder._codec.SizeOf(message) };
            recorder.Begin(new RecordedTask(message.GetType().Name, place, [new Need(_last), sender]));
            IMessage? reply = worker.Handle(message, this);
            _last = recorder.End();

            if (reply is not null)
                recorder._replies.Add(new Need(_last, recorder._codec.SizeOf(reply)));
            recorder.Resume(caller);
            return reply;
        }

        public void Send(int worker, IMessage message)
        {
            RecordedTask sender = recorder.End();
            sent[(message, worker)] = sender;
            recorder.Begin(new RecordedTask(sender.Name, sender.Place, [new Need(sender)]));
            _peers.Send(worker, message);
        }
    }

    // Messages are records, and two that are equal are still two.
    private sealed class SameDelivery : IEqualityComparer<(IMessage Message, int Worker)>
    {
        public bool Equals((IMessage Message, int Worker) x, (IMessage Message, int Worker) y) =>
            ReferenceEquals(x.Message, y.Message) && x.Worker == y.Worker;

        public int GetHashCode((IMessage Message, int Worker) obj) => obj.Worker;
    }
}
