using Pilm.Cli;
using Pilm.Cli.Runs;
using Pilm.Cli.Terminal;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Networks.Statistics;
using Pilm.Sparse;

namespace Pilm.Tests.Networks;

/// <summary>What a multistart may spend, and what stops it.</summary>
public class MultistartTests
{
    private static readonly RunSettings Robust = new() { Loss = Loss.Cauchy };

    [TheoryWith(Needs.SharedData), InlineData(false), InlineData(true)]
    public void Localised_sensors_are_not_searched_again(bool isStored)
    {
        NetworkJob job = Given.Job(Path.Combine(Places.Data, "..", "cases", "sensors", "slow-retrials"));
        var (end, starts, _) = Counted(isStored ? Given.Reloaded(job) : job, new RunSettings());

        Assert.Equal((Status.Converged, 0), (end.Status, starts));
        Assert.Equal(2146.186, end.Fit.Cost, 1e-2);
    }

    [Theory, InlineData(30, 1), InlineData(14, 40)]
    public void Ranges_with_outliers_end_right_for_a_fraction_of_the_work(int sensors, int readings)
    {
        var (job, book) = SpoiledRanges(sensors, readings);
        var (end, starts, bytes) = Counted(job, Robust);
        var (_, _, unlimited) = Counted(job, Robust, SolverState.NotBegun with { HasEarlierRules = true });

        Assert.NotEqual(0, starts);
        Assert.InRange(bytes, 0, unlimited / 2);
        Assert.Equal(Status.Converged, end.Status);
        Adjustment result = job.Adjust(Robust, end);
        Assert.All(book.Truth.Index(), truth =>
            Assert.InRange((result.PointAt(truth.Index).Position - truth.Item.InPlane).Magnitude, 0, 0.3)
        );
    }

    [Fact]
    public void Snooping_finds_the_blunders_of_a_tunnel()
    {
        var book = new FieldBook { HasHeights = true, HasStart = _ => true };
        const int Stations = 200;
        int[] walls = [.. Enumerable.Range(0, 2 * Stations).Select(k => book.Add(8 * (k % 2), 50 * (k / 2), k < 4))];
        for (int k = 0; k < Stations; k++)
        {
            int station = book.Add(3, 50 * k + 25);
            foreach (int target in walls.Skip(2 * k - 2).Take(6))
                book.Sight(station, target);
        }
        int[] spoiled = [.. Enumerable.Range(0, 20).Select(k => 100 + 170 * k)];
        foreach (int index in spoiled)
            book.Readings[index] = book.Readings[index] with { Value = book.Readings[index].Value + 1 };

        Adjustment result = book.Job().Adjust(new RunSettings { Snoop = true });
        Assert.Equal(Status.Converged, result.State.Status);
        Assert.All(spoiled, index => Assert.True(result.StatusOf(index).IsFlagged));
        Assert.InRange(result.Reweighting.Rejected.Count, spoiled.Length, spoiled.Length + 10);
    }

    [Fact]
    public void A_run_that_is_cancelled_with_starts_left_is_not_final_and_resumes_to_the_same_bytes()
    {
        NetworkJob job = SpoiledRanges(14, 40).Job;
        using var cancellation = new CancellationTokenSource();
        var host = new TappedHost
        {
            OnMessage = message =>
            {
                if (message is SettleStarts)
                    cancellation.Cancel();
                return message;
            },
            Cancellation = cancellation.Token,
        };
        SolverState cut = Solver.Run(job, Robust, host);
        SolverState resumed = Solver.Run(
            job,
            Robust,
            new LocalHost(),
            CheckpointFormat.Decode(CheckpointFormat.Encode(cut))
        );

        Assert.Equal((Status.Cancelled, Status.Converged), (cut.Status, resumed.Status));
        Assert.Equal(Solver.Solve(job, Robust).X, resumed.X);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void A_cancellation_ends_the_search_for_starts_and_leaves_no_result(bool hasRanges)
    {
        using var scratch = new Scratch();
        var field = new ShapedField("C", 60, seed: 2);
        var survey = new SmallSurvey(309);
        string input = hasRanges
            ? scratch.Network(field.Points, field.Observations)
            : scratch.Network(survey.PointsCsv(withStarts: false), survey.SpoiledCsv);
        var cancelled = new CancellationToken(canceled: true);
        Assert.Throws<OperationCanceledException>(() => SurveyNetwork.Read(input, new() { Cancellation = cancelled }));

        using var errors = new StringWriter();
        string[] solve = ["solve", input, "--snoop", "--out", scratch["out"]];
        Assert.Equal(1, Program.Run(solve, new Screen(TextWriter.Null, errors, isTerminal: false), cancelled));
        Assert.Contains("Interrupted.", errors.ToString(), StringComparison.Ordinal);
        Assert.False(File.Exists(Path.Combine(scratch["out"], "points.csv")));
        Outcome.Of("resume", scratch["out"]).Expect(0);
    }

    [Fact]
    public void An_adjustment_that_is_cancelled_in_its_own_search_for_starts_can_be_made_again()
    {
        using var scratch = new Scratch();
        var field = new ShapedField("square", 60, seed: 2);
        var network = SurveyNetwork.Read(scratch.Network(field.Points, field.Observations));
        var robust = new AdjustmentOptions { Loss = Loss.Cauchy };
        Assert.Equal(Status.Cancelled, network.Adjust(robust, new CancellationToken(canceled: true)).Status);
        Assert.Equal(Status.Converged, network.Adjust(robust).Status);
    }

    // From a checkpoint just before convergence, with no time left for anything after that iteration.
    [Theory, InlineData(-28, Status.TimeLimit), InlineData(28, Status.Converged)]
    public void The_time_limit_leaves_a_run_unfinished_only_if_it_had_a_misfit_to_try(double start, Status expected)
    {
        using var scratch = new Scratch();
        NetworkJob job = Given.Job(
            scratch.Network(
                $"id,x,y,fixed\nA,0,0,yes\nB,100,0,yes\nC,50,3,yes\nP,50,{start},",
                "kind,from,to,value,sigma\ndistance,A,P,58.3095,0.01\ndistance,B,P,58.3095,0.01\ndistance,C,P,27,0.01"
            )
        );
        SolverState last = Given
            .Iterates(job, new RunSettings())
            .Last(state => state is { Status: Status.Running, Stage.Number: 0 });
        var settings = new RunSettings { TimeLimitSeconds = Math.BitIncrement(last.Seconds) };
        Assert.Equal(expected, Solver.Run(job, settings, new LocalHost(), last).Status);
    }

    // The bytes that it allocates stand for its work.
    private static (SolverState End, int Starts, long Bytes) Counted(
        Job job,
        RunSettings settings,
        SolverState? from = null
    )
    {
        int starts = 0;
        long before = GC.GetAllocatedBytesForCurrentThread();
        SolverState end = Solver.Run(job, settings, new TappedHost { OnMessage = Count }, from);
        return (end, starts, GC.GetAllocatedBytesForCurrentThread() - before);

        IMessage Count(IMessage message)
        {
            starts += message is SettleStarts request ? request.Starts.Length : 0;
            return message;
        }
    }

    // A square of 30 m with anchors at its corners. One range in ten is metres too long.
    private static (NetworkJob Job, FieldBook Book) SpoiledRanges(int sensors, int readings)
    {
        var random = new SeededRandom(1);
        var book = new FieldBook { HasStart = _ => true };
        for (int corner = 0; corner < 4; corner++)
            book.Add(30 * (corner % 2), 30 * (corner / 2), isControl: true);
        for (int sensor = 0; sensor < sensors; sensor++)
        {
            int to = book.Add(30 * random.NextDouble(), 30 * random.NextDouble());
            for (int row = 0; row < to * readings; row++)
            {
                double length = (book.Truth[to] - book.Truth[row % to]).InPlane.Magnitude;
                double error = 0.05 * random.NextGaussian() + (random.Next(10) == 0 ? 1 + 9 * random.NextDouble() : 0);
                if (length < 15 || readings > 1)
                    book.Readings.Add(new Reading("range", row % to, to, null, length + error, 0.05));
            }
        }
        using var scratch = new Scratch();
        var input = new InputSource(book.Write(scratch), Unit.Degree, null, RangeBias: false, RangeScale: false);
        return ((NetworkJob)input.Read(Robust), book);
    }
}
