using System.Collections.Concurrent;
using System.Text;
using Pilm.Cli;
using Pilm.Cli.Experiments;
using Pilm.Cli.Terminal;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Experiments.Simulation;
using Pilm.Experiments.Trials;
using Pilm.Jobs;

namespace Pilm.Tests.Experiments;

public sealed class TrialTests : IDisposable
{
    private static readonly SensorSeries Sensors = new(
        1,
        3,
        SensorSite.Generate(10, 1),
        new(0.01),
        [SensorMethod.Disk]
    );

    private readonly Scratch _scratch = new();
    private readonly TrialBench _bench = new(threads: 2, memoryBytes: 1 << 30);

    [Theory]
    [InlineData("sensors --points 20 --sigma 0.02 --readings 1,4 --trials 3 --methods clique-tree")]
    [InlineData("lost-links --points 20 --shares 0.3 --trials 3 --methods clique-tree")]
    [InlineData("targets --points 4 --agents 5 --steps 0.1 --cycles 40")]
    [InlineData("failing-agent --points 4 --agents 5 --cycles 20 --trials 2")]
    public void Actors_and_threads_change_no_figure_and_no_message_count(string design)
    {
        Studied.Run(design, _scratch["calls"], "--threads", "1").Expect(0);
        Outcome inActors = Studied.Run(design, _scratch["actors"], "--threads", "3", "--actors").Expect(0);

        Assert.Matches("actors sent each other [1-9][0-9]+ messages", inActors.Errors);
        Studied.AssertSameTables(_scratch["calls"], _scratch["actors"]);
    }

    // Of a cycle's five messages, the last goes by way of the router.
    [Fact]
    public void The_rings_actors_send_the_messages_that_the_table_counts()
    {
        Studied
            .Run(
                "targets --points 2 --agents 5 --steps 0.1 --cycles 30 --trials 2 --methods cgn --actors",
                _scratch.Path
            )
            .Expect(0, $"sent each other {4 * 30 * 2} messages");
        Assert.Equal(5, Written.Rows(_scratch["methods.csv"])[0].Number("messages_per_cycle"));
    }

    // Once a cycle has flung a target far away, all later ones seem slow beside it.
    [Theory, InlineData(500, 3, true), InlineData(500, 1e7, false), InlineData(double.NaN, 3, false)]
    public void A_ring_that_has_run_away_has_not_settled(double cyclesToSettle, double metresOff, bool hasSettled)
    {
        var field = new TargetField(Targets: 1, Agents: 5, Variance: 0.03, Seed: 1, Layout: null);
        var series = new TargetSeries(1, 1, field, TargetMethod.Ign, 0.03, 600, new([AgentFault.None], 0, 0));
        Assert.Equal(
            hasSettled,
            series.HasSettled(new TargetOutcome(cyclesToSettle, metresOff, metresOff, default, []))
        );
    }

    // Each waits for the other two, so this ends only if they run side by side.
    [Fact]
    public void The_trials_of_one_setting_share_the_cores()
    {
        using var meeting = new Barrier(3);
        var series = new Scripted(3, Timed: false, _ => meeting.SignalAndWait(TimeSpan.FromMinutes(1)) ? 1 : 0);
        Assert.Equal([1, 1, 1], RunLocally(series, threads: 3));
    }

    [Fact]
    public void A_timed_trial_has_all_cores_to_itself_here_and_on_a_node()
    {
        int running = 0;
        var series = new Scripted(6, Timed: true, ThreadsIfAlone);
        Assert.All(RunLocally(series, threads: 3), threads => Assert.Equal(3, threads));

        var onNode = new double[series.Count];
        Threads.For(onNode.Length, onNode.Length, i =>
            onNode[i] = _bench.Run(series, i, AgentTransport.Calls, default)[0]
        );
        Assert.All(onNode, threads => Assert.Equal(2, threads));

        double ThreadsIfAlone(TrialPlace place)
        {
            Interlocked.Increment(ref running);
            Thread.Sleep(10);
            return Interlocked.Decrement(ref running) == 0 ? place.Threads : 0;
        }
    }

    [Fact]
    public void A_worker_answers_while_its_trial_lasts_and_stops_it_when_it_is_unloaded()
    {
        using var stopped = new ManualResetEventSlim();
        using (var worker = new TaskWorker(UntilStopped))
            Assert.Empty(((VectorReply)worker.Handle(new WorkOn(0), null!)).Values);
        Assert.True(stopped.Wait(TimeSpan.FromMinutes(1)));

        double[] UntilStopped(int task, CancellationToken stopping)
        {
            stopping.WaitHandle.WaitOne();
            stopped.Set();
            return [task];
        }
    }

    [Fact]
    public void A_node_refuses_a_trial_that_its_memory_cannot_hold()
    {
        var huge = new CadastreSeries(1, 1, Points: 50_000_000, 1, CadastreMethod.Pilm, 16, 1);
        var refusal = Assert.Throws<InvalidDataException>(() => _bench.Run(huge, 1, AgentTransport.Calls, default));
        Assert.Contains("this node has 1,024 MB", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void An_uploaded_batch_gives_the_outcomes_of_its_trials_in_their_order()
    {
        SolverState end = Read(Uploaded()).Run(new LocalHost(), checkpoint: null);
        double[][] expected = [.. Enumerable.Range(1, 3).Select(trial => Sensors.Run(trial, 1, null, default))];
        Assert.Equal(expected, TaskDealer.OutcomesIn(end, 3));
    }

    [Theory]
    [InlineData("\"version\":2", "\"version\":99", "format version 99")]
    [InlineData("\"version\":2", "\"$type\":\"System.IO.FileInfo\",\"version\":2", "cannot be read")]
    [InlineData("\"series\":[", "\"series\":[null,", "exactly one kind")]
    [InlineData("\"count\":3", "\"count\":-3", "break a node's rule")]
    [InlineData("\"anchors\":9", "\"anchors\":99", "break a node's rule")]
    [InlineData("\"positions\":[", "\"positions\":[null,", "break a node's rule")]
    [InlineData("\"sigma\":0.01", "\"sigma\":0", "break a node's rule")]
    [InlineData("[\"Disk\"]", "[77]", "break a node's rule")]
    [InlineData("[\"Disk\"]", "null", "cannot be read")]
    [InlineData("}]}", "", "cannot be read")]
    public void A_spoiled_upload_is_refused(string sound, string spoiled, string said)
    {
        string text = Uploaded().Replace(sound, spoiled, StringComparison.Ordinal);
        Assert.Contains(said, Assert.Throws<InvalidDataException>(() => Read(text)).Message, StringComparison.Ordinal);
    }

    public void Dispose()
    {
        _scratch.Dispose();
        _bench.Dispose();
    }

    private static string Uploaded()
    {
        using var bytes = new MemoryStream();
        new TrialBatch([Sensors], AgentTransport.Calls).Write(bytes);
        return Encoding.UTF8.GetString(bytes.ToArray());
    }

    private static double[] RunLocally(TrialSeries series, int threads)
    {
        var context = new Invocation(new Screen(TextWriter.Null, TextWriter.Null, isTerminal: false), default);
        ConcurrentQueue<double> figures = [];
        new LocalTrials(threads, AgentTransport.Calls, context).Run([series], (_, _, outcome) =>
            figures.Enqueue(outcome[0])
        );
        Assert.Equal(series.Count, figures.Count);
        return [.. figures];
    }

    private TaskJob Read(string text) =>
        (TaskJob)
            TrialBatch
                .Register(new Catalog(), _bench)
                .ReadJob("trials", new MemoryStream(Encoding.UTF8.GetBytes(text)));

    private sealed record Scripted(int Count, bool Timed, Func<TrialPlace, double> Figure) : TrialSeries(1, Count)
    {
        public override bool IsTimed() => Timed;

        public override double Memory() => 1;

        public override long OutcomeLength() => 1;

        protected override double[] Run(int trial, TrialPlace place) => [Figure(place)];
    }
}
