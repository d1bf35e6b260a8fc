using System.Runtime.Intrinsics;
using Pilm.Api;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Sparse.Cholesky;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Benchmarks;

/// <summary>A run without actors or checkpoints, with every exchange timed and its traffic counted.</summary>
internal sealed class Phases : IRunHost, ITeam
{
    private readonly Codec _codec = StrategyList.CreateCodec();
    private readonly SortedDictionary<string, double> _seconds = [];
    private IReadOnlyList<IWorkerSpec> _blocks = [];
    private LocalTeam _team = null!;
    private long _rounds;
    private long _messages;
    private long _bytes;

    public int Threads => Environment.ProcessorCount;

    public bool IsCancelled => false;

    public int Size => _team.Size;

    public static void Measure(string folder)
    {
        var phases = new Phases();
        Network network = null!;
        SolverState end = null!;
        double reading = Workloads.Seconds(() => network = Workloads.Read(folder));
        double solving = Workloads.Seconds(() => end = Solver.Run(new NetworkJob(network), new RunSettings(), phases));
        phases._seconds["pose, cut and master"] = solving - phases._seconds.Values.Sum();
        phases._seconds["read"] = reading;
        FrontPlan[] plans =
        [
            .. phases
                ._blocks.Cast<Block>()
                .Select(block => AnalysedTerms.Of(block.Sizes, block.Solved, block.Batches).Plan),
        ];
        Workloads.Report(
            new
            {
                end.Iteration,
                end.Blocks,
                seconds = phases._seconds,
            }
        );
        Workloads.Report(
            new
            {
                factor_gflop = plans.Sum(plan => plan.Flops) / 1e9,
                factor_mb = plans.Sum(plan => 4 * plan.FactorLength) / 1e6,
                inner = end.History.Average(row => row.Inner),
            }
        );
        Workloads.Report(
            new
            {
                rounds = (double)phases._rounds / end.Iteration,
                messages = phases._messages / end.Iteration,
                megabytes = phases._bytes / 1e6 / end.Iteration,
            }
        );
        Workloads.Report(
            new { read_gb_per_s = Bandwidth(phases.Threads), peak_gflop_per_s = Arithmetic(phases.Threads) }
        );
    }

    public ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers)
    {
        _blocks = workers;
        _seconds["analyse"] = Workloads.Seconds(() => _team = new LocalTeam(workers, Threads));
        return this;
    }

    public IMessage[] Exchange(Addressed[] requests, int[] repliers)
    {
        IMessage[] replies = [];
        string phase = requests[0].Message.GetType().Name;
        double seconds = Workloads.Seconds(() => replies = _team.Exchange(requests, repliers));
        _seconds[phase] = _seconds.GetValueOrDefault(phase) + seconds;
        _rounds++;
        _messages += requests.Length + replies.Length;
        _bytes += requests.Select(request => request.Message).Concat(replies).Sum(_codec.SizeOf);
        return replies;
    }

    public void Checkpoint(SolverState state) { }

    private static double Bandwidth(int threads)
    {
        const int Length = 50_000_000;
        long[][] arrays = [.. Enumerable.Range(0, threads).Select(_ => Enumerable.Repeat(1L, Length).ToArray())];
        void Scan(int thread) => GC.KeepAlive(arrays[thread].AsSpan().Contains(0));
        double seconds = Workloads.MedianSeconds(5, () => Pilm.Threads.For(threads, threads, Scan));
        return 1e-9 * sizeof(long) * Length * threads / seconds;
    }

    private static double Arithmetic(int threads)
    {
        // Eight multiplications and additions of eight lanes.
        const int FlopsPerRound = 8 * 2 * 8;
        const int Rounds = 50_000_000;
        double seconds = Workloads.MedianSeconds(3, () => Pilm.Threads.For(threads, threads, MultiplyAndAdd));
        return 1e-9 * FlopsPerRound * Rounds * threads / seconds;

        // Independent sums, so that no instruction waits for the one before.
        static void MultiplyAndAdd(int seed)
        {
            var k = Vector512.Create(1e-9 * seed);
            var a = k;
            var b = a + k;
            var c = b + k;
            var d = c + k;
            var e = d + k;
            var f = e + k;
            var g = f + k;
            var h = g + k;
            for (int i = 0; i < Rounds; i++)
            {
                a = Vector512.FusedMultiplyAdd(k, k, a);
                b = Vector512.FusedMultiplyAdd(k, k, b);
                c = Vector512.FusedMultiplyAdd(k, k, c);
                d = Vector512.FusedMultiplyAdd(k, k, d);
                e = Vector512.FusedMultiplyAdd(k, k, e);
                f = Vector512.FusedMultiplyAdd(k, k, f);
                g = Vector512.FusedMultiplyAdd(k, k, g);
                h = Vector512.FusedMultiplyAdd(k, k, h);
            }
            GC.KeepAlive(a + b + c + d + e + f + g + h);
        }
    }
}
