using Pilm.Cluster.Storage;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Jobs;
using Pilm.Networks.Jobs;
using Pilm.Networks.Statistics;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Networks;

/// <summary>The statistics as the workers compute them, and as a run stores them.</summary>
public sealed class AnalysisTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public static TheoryData<bool, Loss, bool> Runs { get; } =
        new()
        {
            { true, Loss.None, false },
            { false, Loss.None, false },
            { true, Loss.Huber, false },
            { true, Loss.None, true },
        };

    [Theory, MemberData(nameof(Runs))]
    public void The_statistics_do_not_depend_on_the_blocks(bool hasControl, Loss loss, bool snoops)
    {
        NetworkJob job = Given.Job(Fabric.Write(_scratch, side: 25, hasControl: hasControl));
        var settings = new RunSettings
        {
            Blocks = 1,
            Loss = loss,
            Snoop = snoops,
        };
        Adjustment whole = job.Adjust(settings);
        Adjustment cut = job.Adjust(settings with { Blocks = 6 });

        Assert.Equal(whole.Reweighting.Rejected, cut.Reweighting.Rejected);
        Given.AssertClose(Given.Redundancies(whole), Given.Redundancies(cut), 1e-6);
        Given.AssertClose(MajorAxes(whole), MajorAxes(cut), 1e-8);

        static IEnumerable<double> MajorAxes(Adjustment result) =>
            result.Network.Points.Select((_, point) => result.Precision!.Of(point).Major);
    }

    [Theory, MemberData(nameof(Runs))]
    public void Neither_bytes_on_the_wire_nor_a_new_master_change_the_analysis(bool hasControl, Loss loss, bool snoops)
    {
        NetworkJob job = Given.Job(Fabric.Write(_scratch, side: 15, hasControl: hasControl));
        var settings = new RunSettings
        {
            Blocks = 4,
            Loss = loss,
            Snoop = snoops,
        };
        var codec = new Codec();
        var run = new SolverRun(
            job,
            settings,
            new TappedHost { OnMessage = message => codec.Decode(new MemoryStream(codec.Encode(message))) }
        );
        SolverState last = run.Minimise();

        byte[] stored = BytesOf(run.Analyse(last, withPrecision: true));

        Assert.Equal(
            stored,
            BytesOf(new SolverRun(job, settings, new LocalHost(2)).Analyse(last, withPrecision: true))
        );
        Assert.Equal(stored, BytesOf(new RunResult(last, job.TryReadAnalysis(new MemoryStream(stored)))));
        Assert.Null(job.TryReadAnalysis(new MemoryStream(stored[..^1])));
    }

    [Fact]
    public void Workers_lost_at_any_point_of_the_analysis_change_no_byte()
    {
        NetworkJob job = Given.Job(Fabric.Write(_scratch, side: 10, hasControl: false));
        var settings = new RunSettings { Blocks = 3 };
        SolverState last = Solver.Solve(job, settings);
        byte[] expected = BytesOf(new SolverRun(job, settings, new LocalHost()).Analyse(last, withPrecision: true));

        int losses = 0;
        while (
            new SolverRun(job, settings, new LosingHost(losses)).Analyse(last, true)
                is { State.ResumedFrom: not null } result
        )
        {
            Assert.Equal(expected, BytesOf(result));
            losses++;
        }
        Assert.InRange(losses, 8, int.MaxValue);
    }

    [Fact]
    public void A_direct_run_keeps_its_workers_for_the_statistics()
    {
        NetworkJob job = Given.Job(Fabric.Write(_scratch, side: 20));
        List<HelmertSpec> started = [];
        var host = new TappedHost
        {
            OnStart = spec =>
            {
                started.Add((HelmertSpec)spec);
                return spec;
            },
        };
        var run = new SolverRun(job, new RunSettings { Blocks = 4 }, host);

        var analysis = (NetworkAnalysis)run.Analyse(run.Minimise(), withPrecision: true).Analysis!;

        Assert.Equal(7, started.Count);
        Assert.NotNull(analysis.Cofactors);
    }

    [Fact]
    public void A_finished_run_reads_its_stored_analysis_and_computes_a_damaged_one_again()
    {
        const string Computing = "computing the statistics";
        string folder = _scratch["out"];
        Outcome.Of("solve", Places.Village, "--out", folder, "--outputs", "points").Expect(0);
        Outcome.Of("resume", folder, "--outputs", "points,precision").Expect(0, Computing);
        byte[] expected = Written.Points(folder);

        Assert.DoesNotContain(Computing, Outcome.Of("resume", folder).Expect(0).Errors, StringComparison.Ordinal);
        Assert.Equal(expected, Written.Points(folder));

        Database
            .Sqlite(Path.Combine(folder, "run.db"))
            .Execute("UPDATE pilm_blobs SET checksum = 0 WHERE kind = 'analysis'");
        Outcome.Of("resume", folder).Expect(0, Computing);
        Assert.Equal(expected, Written.Points(folder));
    }

    public void Dispose() => _scratch.Dispose();

    private static byte[] BytesOf(RunResult result)
    {
        using var stream = new MemoryStream();
        result.Analysis!.Write(stream);
        return stream.ToArray();
    }

    /// <summary>Replaces all workers by new ones in place of one exchange.</summary>
    private sealed class LosingHost(int lostExchange) : IRunHost, ITeam
    {
        private IReadOnlyList<IWorkerSpec> _specs = [];
        private LocalTeam _team = null!;
        private int _exchanges;

        public int Threads => 1;

        public bool IsCancelled => false;

        public int Size => _team.Size;

        public ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers)
        {
            _specs = workers;
            _team = new LocalTeam(workers, 1);
            return this;
        }

        public void Checkpoint(SolverState state) { }

        public IMessage[] Exchange(Addressed[] requests, int[] repliers)
        {
            if (_exchanges++ != lostExchange)
                return _team.Exchange(requests, repliers);
            _team = new LocalTeam(_specs, 1);
            throw new WorkersLostException();
        }
    }
}
