using Pilm.Experiments.Simulation;

namespace Pilm.Tests.Tool;

/// <summary>The embedded run as a real process that is killed, interrupted or starved.</summary>
/// <remarks>Its iterations take milliseconds, so a kill must not be held up by other tests.</remarks>
[Collection(nameof(Alone))]
public sealed class ResumeTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly string[] _solve;

    public ResumeTests()
    {
        Cadastre.Generate(25_000, 5).Write(_scratch["input"]);
        _solve = ["solve", _scratch["input"], "--outputs", "points"];
    }

    private string Out => _scratch["out"];

    private byte[] Undisturbed
    {
        get
        {
            Outcome.Of([.. _solve, "--out", _scratch["undisturbed"], "--threads", "1"]).Expect(0);
            return Written.Points(_scratch["undisturbed"]);
        }
    }

    [Fact]
    public void A_run_killed_again_and_again_ends_with_the_same_bytes()
    {
        using (Running first = Running.Tool([.. _solve, "--out", Out, "--threads", "2"]))
            first.WaitFor("reading");
        Outcome.Of([.. _solve, "--out", Out]).Expect(2, "holds an unfinished run");
        string[] moments = ["reading", "iteration 2:", "resuming", "iteration 9:", "writing the results"];
        foreach (string moment in moments)
        {
            using Running again = Running.Tool("resume", Out);
            again.WaitFor(moment);
            if (moment == "iteration 2:")
                Directory.Move(_scratch["input"], _scratch["moved"]);
        }
        Outcome.Of("resume", Out).Expect(0);
        Directory.Move(_scratch["moved"], _scratch["input"]);
        Assert.Equal(Undisturbed, Written.Points(Out));
        Assert.Equal(
            Enumerable.Range(1, (int)Written.Summary(Out)["resumed_from"]!),
            Written.Rows(Out, "iterations.csv").Select(row => (int)row.Number("iteration"))
        );
    }

    [Fact]
    public void Multipliers_and_the_penalty_survive_a_kill()
    {
        Simulated scene = Cadastre.Generate(25_000, 5);
        string Constraint(int from, int to)
        {
            double dx = scene.Truth[from].X - scene.Truth[to].X;
            double dy = scene.Truth[from].Y - scene.Truth[to].Y;
            return $"distance,P{from + 1},P{to + 1},{double.Hypot(dx, dy)},0.0001";
        }
        var lengths = scene
            .Network.Observations.Where(o => o.Kind == Pilm.Networks.ObservationKind.Angle)
            .DistinctBy(o => Math.Min(o.From, o.To))
            .Take(2500)
            .Select(o => Constraint(o.From, o.To));
        File.WriteAllLines(_scratch["input/constraints.csv"], ["kind,from,to,value,sigma", .. lengths]);
        byte[] expected = Undisturbed;
        int last = (int)Written.Summary(_scratch["undisturbed"])["iterations"]!;
        using (Running run = Running.Tool([.. _solve, "--out", Out]))
            run.WaitFor($"iteration {last - 6}:");
        Outcome.Of("resume", Out).Expect(0);
        Assert.True((bool)Written.Summary(Out)["constraints_met"]!);
        Assert.Equal(expected, Written.Points(Out));
    }

    [FactWith(Needs.Signals)]
    public void Ctrl_C_stops_cleanly_and_says_how_to_go_on_and_a_folder_in_use_is_left_alone()
    {
        // A shell makes its background jobs ignore SIGINT, and they pass that on.
        using var run = new Running("env", ["--default-signal=INT", Places.Program, .. _solve, "--out", Out]);
        run.WaitFor("iteration 1:");
        run.Signal("STOP");
        Outcome.Of([.. _solve, "--out", Out, "--overwrite"]).Expect(2, "is in use by another run");
        Outcome.Of("resume", Out).Expect(2, "is in use by another run");
        run.Signal("INT");
        run.Signal("CONT");
        run.Finish().Expect(3, $"continue it with: pilm resume {Out}");
        Assert.Equal("cancelled", (string)Written.Summary(Out)["status"]!);
        Outcome.Of("resume", Out).Expect(0);
        Assert.Equal(Undisturbed, Written.Points(Out));
    }

    // With the size of its files capped, every write beyond the cap fails as it does on a full disk.
    [FactWith(Needs.Signals)]
    public void A_full_disk_loses_no_checkpoint()
    {
        Outcome.Of([.. _solve, "--out", Out, "--max-iterations", "3"]).Expect(3);
        using var starved = new Running(
            "bash",
            [
                "-c",
                "trap '' XFSZ; ulimit -f 300; exec \"$@\"",
                "-",
                Places.Program,
                "resume",
                Out,
                "--max-iterations",
                "500",
            ],
            null,
            ("DOTNET_EnableWriteXorExecute", "0")
        );
        starved.Finish().Expect(1, "The checkpoints so far are kept");
        Assert.Equal("iteration-limit", (string)Written.Summary(Out)["status"]!);

        Outcome.Of("resume", Out).Expect(0);
        Assert.Equal(Undisturbed, Written.Points(Out));
    }

    [Theory]
    [InlineData("DOTNET_GCHeapHardLimit", "0x10000000", 0, "")]
    [InlineData("DOTNET_GCTotalPhysicalMemory", "0x20000000", 0, "")]
    [InlineData("DOTNET_GCHeapHardLimit", "0x1000000", 1, "needs a heap of 64 MB")]
    public void A_small_container_gives_the_result_or_a_plain_message(string limit, string bytes, int exit, string said)
    {
        using var run = new Running(Places.Program, [.. _solve, "--out", Out], null, (limit, bytes));
        run.Finish().Expect(exit, said);
    }

    // It needs several times that heap.
    [Fact]
    public void A_problem_too_large_for_its_container_gets_a_plain_message()
    {
        Cadastre.Generate(150_000, 1).Write(_scratch["large"]);
        string[] solve = ["solve", _scratch["large"], "--out", Out];
        using var run = new Running(Places.Program, solve, null, ("DOTNET_GCHeapHardLimit", "0x4000000"));
        run.Finish().Expect(1, "not enough memory for this problem");
    }

    [Theory]
    [InlineData("size", "larger than the limit")]
    [InlineData("line", "longer than the limit")]
    [InlineData("nesting", "does not belong here")]
    [InlineData("header", "the header promises")]
    public void Input_beyond_the_limits_is_refused_within_a_small_heap(string limit, string said)
    {
        string input = limit switch
        {
            "line" => _scratch.Network("id,x,y\nA,1," + new string('1', 20_000_000), "kind,from,to,value,sigma"),
            "nesting" => _scratch.Write(
                "deep.gkf",
                "<gama-local><network><description>" + string.Concat(Enumerable.Repeat("<a>", 3_000_000))
            ),
            _ => _scratch.Write("huge.bal", "1000 1000000000 1000000000\n0 0 1 1\n"),
        };
        if (limit == "size")
            using (FileStream sparse = File.OpenWrite(input))
                sparse.SetLength(2_100_000_000);
        using var run = new Running(Places.Program, ["check", input], null, ("DOTNET_GCHeapHardLimit", "0x4000000"));
        run.Finish().Expect(2, said);
    }

    public void Dispose() => _scratch.Dispose();
}
