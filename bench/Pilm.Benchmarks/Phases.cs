using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Jobs;
using Pilm.Linear;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Sparse.Cholesky;
using Pilm.Strategies.Elimination;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Benchmarks;

/// <summary>A run without actors or checkpoints, with every exchange timed and all traffic counted.</summary>
internal sealed class Phases : IRunHost, ITeam
{
    private readonly Codec _codec = new();
    private readonly SortedDictionary<string, double> _seconds = [];
    private readonly Tally _withMaster = new();
    private readonly Tally _betweenWorkers = new();
    private IReadOnlyList<IWorkerSpec> _workers = [];
    private LocalTeam? _team;

    public int Threads => Environment.ProcessorCount;

    public bool IsCancelled => false;

    public int Size => _workers.Count;

    public static void Measure(string folder)
    {
        var phases = new Phases();
        Network network = null!;
        SolverState end = null!;
        double reading = Workloads.Seconds(() => network = Workloads.Read(folder));
        double solving = Workloads.Seconds(() => end = Solver.Run(new NetworkJob(network), new RunSettings(), phases));
        phases._team = null;
        phases._seconds["pose, cut and master"] = solving - phases._seconds.Values.Sum();
        phases._seconds["read"] = reading;

        int rounds = end.History.Sum(row => row.Inner);
        Workloads.Report(
            new
            {
                network = Path.GetFileName(folder),
                end.Iteration,
                rounds,
                end.Blocks,
                seconds = phases._seconds,
            }
        );
        Workloads.Report(
            new
            {
                with_master = phases._withMaster.Per(end.Iteration),
                between_workers = phases._betweenWorkers.Per(end.Iteration),
            }
        );
        phases.ReportFactors();
        Workloads.Report(
            new
            {
                read_gb_per_s = MachineLimits.Bandwidth(phases.Threads),
                peak_gflop_per_s = MachineLimits.Arithmetic(phases.Threads),
            }
        );
    }

    public ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers)
    {
        if (kind == TeamKind.Multistart)
            return new LocalTeam(workers, Threads);
        _workers = workers;
        IWorkerSpec[] counted = [.. workers.Select(spec => new Counted(spec, this))];
        _seconds["analyse"] = Workloads.Seconds(() => _team = new LocalTeam(counted, Threads));
        return this;
    }

    public IMessage[] Exchange(Addressed[] requests, int[] repliers)
    {
        IMessage[] replies = [];
        string phase = requests[0].Message.GetType().Name;
        double seconds = Workloads.Seconds(() => replies = _team!.Exchange(requests, repliers));
        _seconds[phase] = _seconds.GetValueOrDefault(phase) + seconds;

        // The starting values go out once, and belong to no iteration.
        if (requests[0].Message is SetBlockValues)
            return replies;
        foreach (IMessage message in requests.Select(request => request.Message).Concat(replies))
            _withMaster.Add(_codec.SizeOf(message));
        return replies;
    }

    public void Checkpoint(SolverState state) { }

    // The longest path is what a step must wait for, however many cores there are.
    private void ReportFactors()
    {
        var pathFlops = new double[Size];
        var pathBytes = new double[Size];
        double flops = 0;
        long entries = 0;
        foreach (var (index, spec) in _workers.Index())
        {
            TreeNode? node = (spec as HelmertSpec)?.Node;
            FrontPlan plan = spec is Block block
                ? AnalysedTerms.Of(block.Sizes, block.Solved, block.Batches).Plan
                : new NodeSystem(node!).Terms.Plan;
            flops += plan.Flops;
            entries += plan.FactorLength;

            int[] children = node?.Children ?? [];
            int kept = node?.Sizes[node.Own..node.FreeCount].Sum() ?? 0;
            pathFlops[index] = plan.Flops + children.Select(child => pathFlops[child]).DefaultIfEmpty().Max();
            pathBytes[index] =
                (double)sizeof(double) * FrontElement.PackedLength(kept)
                + children.Select(child => pathBytes[child]).DefaultIfEmpty().Max();
        }
        Workloads.Report(
            new
            {
                factor_gflop = flops / 1e9,
                factor_million_entries = entries / 1e6,
                longest_path_gflop = pathFlops.Max() / 1e9,
                longest_path_mb = pathBytes.Max() / 1e6,
            }
        );
    }

    private sealed class Tally
    {
        private readonly Lock _gate = new();
        private long _messages;
        private long _bytes;
        private long _largest;

        public void Add(long bytes)
        {
            lock (_gate)
            {
                _messages++;
                _bytes += bytes;
                _largest = Math.Max(_largest, bytes);
            }
        }

        public object Per(int iterations) =>
            new
            {
                messages = _messages / iterations,
                mb = _bytes / 1e6 / iterations,
                largest_mb = _largest / 1e6,
            };
    }

    /// <summary>A worker whose messages to its peers are counted.</summary>
    private sealed class Counted(IWorkerSpec spec, Phases phases) : IWorkerSpec, IWorker, IPeers
    {
        private IWorker _worker = null!;
        private IPeers _peers = null!;

        public Crew? Crew => _peers.Crew;

        public IWorker Create()
        {
            _worker = spec.Create();
            return this;
        }

        public IMessage? Handle(IMessage message, IPeers peers)
        {
            _peers = peers;
            return _worker.Handle(message, this);
        }

        public void Send(int worker, IMessage message)
        {
            phases._betweenWorkers.Add(phases._codec.SizeOf(message));
            _peers.Send(worker, message);
        }
    }
}
