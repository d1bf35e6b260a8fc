using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Jobs;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Networks.Statistics;

namespace Pilm.Tests.Networks;

public class LocalMultistartTests
{
    [Theory, InlineData(Strategy.Pilm), InlineData(Strategy.Lm), InlineData(Strategy.CliqueTree)]
    public void A_fold_is_opened(Strategy strategy)
    {
        var settings = new RunSettings { Strategy = strategy };
        NetworkJob job = Folded();
        SolverState stuck = Solver.Solve(job.Pose(settings), settings);
        Adjustment result = job.Adjust(settings);

        Assert.Equal((Status.Converged, true), (stuck.Status, stuck.Fit.Cost > 1000));
        Assert.Equal((Status.Converged, 1), (result.State.Status, result.State.Stage.Escapes));
        Given.AssertClose([50, 30], [result.PointNamed("P").X, result.PointNamed("P").Y], 1e-3);
    }

    [Fact]
    public void A_local_multistart_survives_the_wire_a_lost_worker_and_a_resume()
    {
        NetworkJob job = Folded();
        var settings = new RunSettings();
        List<SolverState> states = Given.Iterates(job, settings);
        int asked = 0;
        var host = new TappedHost
        {
            OnStart = Given.Reloaded,
            OnMessage = message => message is SettleStarts && asked++ == 0 ? throw new WorkersLostException() : message,
        };

        Assert.Equal(states[^1].X, Solver.Run(job, settings, host).X);
        Assert.Equal(2, asked);
        foreach (SolverState state in states)
        {
            SolverState stored = CheckpointFormat.Decode(CheckpointFormat.Encode(state));
            Assert.Equal(state.Stage.Escapes, stored.Stage.Escapes);
            Assert.Equal(states[^1].X, Solver.Run(job, settings, new LocalHost(), stored).X);
        }
    }

    [Theory, InlineData(true), InlineData(false)]
    public void Gross_blunders_in_a_fabric_leave_the_good_observations_unmarked(bool snoops)
    {
        using var scratch = new Scratch();
        string folder = Fabric.Write(scratch, side: 45);
        int[] spoiled = Fabric.Spoil(folder, every: 300);
        Adjustment result = Given.Adjusted(
            folder,
            new RunSettings { Snoop = snoops, Loss = snoops ? Loss.None : Loss.Cauchy }
        );

        int[] marked = [.. result.IndicesWhere(index => result.StatusOf(index).IsFlagged)];
        Assert.Empty(spoiled.Except(marked));
        Assert.InRange(marked.Length - spoiled.Length, 0, result.Observations.Length / 200);
    }

    [Theory, InlineData(0.01, true), InlineData(10, false)]
    public void A_run_creeps_under_a_loss_once_ten_iterations_gain_next_to_nothing(double gain, bool creeps)
    {
        NetworkJob job = Folded();
        SolverState state = SolverState.NotBegun with
        {
            Iterate = new Iterate([], new Fit { Cost = 1000 }),
            History =
            [
                .. Enumerable.Range(1, 10).Select(iteration => new IterationRow(iteration, 1000 + gain, 0, 1, 1, 0)),
            ],
        };
        Assert.Equal(creeps, Stagnation.CreepsUnderLoss(job.Pose(new RunSettings { Snoop = true }), state));
        Assert.False(Stagnation.CreepsUnderLoss(job.Pose(new RunSettings()), state));
    }

    // P starts on the wrong side of three points that lie nearly in a line.
    private static NetworkJob Folded()
    {
        using var scratch = new Scratch();
        return Given.Job(
            scratch.Network(
                "id,x,y,fixed\nA,0,0,yes\nB,100,0,yes\nC,50,3,yes\nP,50,-28,",
                "kind,from,to,value,sigma\ndistance,A,P,58.3095,0.01\ndistance,B,P,58.3095,0.01\ndistance,C,P,27,0.01"
            )
        );
    }
}
