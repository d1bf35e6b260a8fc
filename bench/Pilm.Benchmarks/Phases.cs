using System.Runtime.Intrinsics;
using Pilm.Blocks;
using Pilm.Methods;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Sparse.Cholesky;

namespace Pilm.Benchmarks;

/// <summary>A run without actors or checkpoints, with every exchange timed and its traffic counted.</summary>
internal sealed class Phases : IRunHost, ITeam
{
    private readonly SortedDictionary<string, double> _seconds = [];
    private IReadOnlyList<WorkerSpec> _blocks = [];
    private LocalTeam _team = null!;
    private long _rounds;
    private long _messages;
    private long _bytes;

    public int Threads => Environment.ProcessorCount;

    public bool IsCancelled => false;

    public static void Measure(string folder)
    {
        var phases = new Phases();
        Network network = null!;
        SolverState end = null!;
        double reading = Workloads.Seconds(() => network = Workloads.Read(folder));
        double solving = Workloads.Seconds(() =>
            end = new Minimiser(new RunSettings(), phases).Run(new NetworkJob(network))
        );
        phases._seconds["pose, cut and master"] = solving - phases._seconds.Values.Sum();
        phases._seconds["read"] = reading;
        FrontPlan[] plans =
        [
            .. phases
                ._blocks.Cast<Block>()
                .Select(block => new AnalysedTerms(block.Sizes, block.Solved, block.Batches).Plan),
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

    public ITeam Hire(IReadOnlyList<WorkerSpec> workers)
    {
        _blocks = workers;
        _seconds["analyse"] = Workloads.Seconds(() => _team = new LocalTeam(workers, Threads));
        return this;
    }

    public Packet[] Exchange((int Worker, Packet Packet)[] requests, int[]? answerers = null)
    {
        Packet[] answers = [];
        string operation = $"{requests[0].Packet.Operation}";
        double seconds = Workloads.Seconds(() => answers = _team.Exchange(requests, answerers));
        _seconds[operation] = _seconds.GetValueOrDefault(operation) + seconds;
        _rounds++;
        _messages += 2 * requests.Length;
        _bytes += requests
            .Select(request => request.Packet)
            .Concat(answers)
            .Sum(packet => 8L * (packet.Scalars.Length + packet.Values.Length) + packet.Levels.Length);
        return answers;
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
