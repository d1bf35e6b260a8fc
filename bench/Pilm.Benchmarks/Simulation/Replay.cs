namespace Pilm.Benchmarks.Simulation;

/// <summary>
/// Recorded tasks on machines that do not exist. A task takes the next free core of its machine once all that it needs
/// has ended and arrived. It is as fast as when it ran alone, so no memory bandwidth or lock is ever in its way.
/// </summary>
internal sealed class Replay
{
    /// <summary>Of each machine.</summary>
    public const int Cores = 16;

    // Ten gigabits a second, and the time of a message through a shard region.
    private const double LinkBytesPerSecond = 1.25e9;
    private const double Latency = 0.2e-3;

    private readonly int _machines;
    private readonly double[][] _coreFreeAt;
    private readonly double[] _linkFreeAt;
    private readonly Dictionary<RecordedTask, double> _ends = [];

    public Replay(List<RecordedTask> tasks, int machines, int cores)
    {
        _machines = machines;
        _coreFreeAt = [.. Enumerable.Range(0, machines).Select(_ => new double[cores])];
        _linkFreeAt = new double[machines];

        var followers = tasks.SelectMany(task => task.Needs, (task, need) => (task, need)).ToLookup(p => p.need.Task);
        var missing = tasks.ToDictionary(task => task, task => task.Needs.Length);
        var readyAt = tasks.ToDictionary(task => task, _ => 0.0);
        var ready = new PriorityQueue<RecordedTask, double>([(tasks[0], 0)]);
        var running = new PriorityQueue<RecordedTask, double>();
        while (ready.Count + running.Count > 0)
        {
            if (NextTime(ready) < NextTime(running))
            {
                RecordedTask task = ready.Dequeue();
                running.Enqueue(task, Run(task, readyAt[task]));
                continue;
            }
            foreach (var (task, need) in followers[running.Dequeue()])
            {
                readyAt[task] = Math.Max(readyAt[task], Deliver(need, task.Place));
                if (--missing[task] == 0)
                    ready.Enqueue(task, readyAt[task]);
            }
        }
    }

    public double Seconds => _ends.Values.Max();

    /// <summary>For how long each kind of task is the only one at work, or all wait for a message.</summary>
    public Dictionary<string, double> SerialSeconds()
    {
        var changes = _ends
            .Where(run => run.Value - run.Key.Seconds < run.Value)
            .SelectMany(run => new[] { (Time: run.Value - run.Key.Seconds, run.Key), (Time: run.Value, run.Key) })
            .OrderBy(change => change.Time);
        Dictionary<string, double> serial = [];
        HashSet<RecordedTask> atWork = [];
        double since = 0;
        foreach (var (time, task) in changes)
        {
            if (atWork.Count <= 1)
            {
                string name = atWork.SingleOrDefault()?.Name ?? "the wire";
                serial[name] = serial.GetValueOrDefault(name) + time - since;
            }
            if (!atWork.Remove(task))
                atWork.Add(task);
            since = time;
        }
        return serial;
    }

    private static double NextTime(PriorityQueue<RecordedTask, double> queue) =>
        queue.TryPeek(out _, out double time) ? time : double.PositiveInfinity;

    // Returns when it ends.
    private double Run(RecordedTask task, double readyAt)
    {
        double[] cores = _coreFreeAt[task.Place.MachineAmong(_machines)];
        int core = Array.IndexOf(cores, cores.Min());
        cores[core] = Math.Max(cores[core], readyAt) + task.Seconds;
        _ends[task] = cores[core];
        return cores[core];
    }

    // Returns when it arrives. A message takes up the links of both machines.
    private double Deliver(Need need, Place receiver)
    {
        double sentAt = _ends[need.Task];
        int from = need.Task.Place.MachineAmong(_machines);
        int to = receiver.MachineAmong(_machines);
        if (from == to)
            return sentAt;
        double start = Math.Max(sentAt, Math.Max(_linkFreeAt[from], _linkFreeAt[to]));
        _linkFreeAt[from] = _linkFreeAt[to] = start + need.Bytes / LinkBytesPerSecond;
        return _linkFreeAt[to] + Latency;
    }
}
