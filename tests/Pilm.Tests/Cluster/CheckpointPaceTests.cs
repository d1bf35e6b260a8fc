using Pilm.Cluster.Actors;

namespace Pilm.Tests.Cluster;

public sealed class CheckpointPaceTests
{
    [Theory]
    [InlineData(1, 0.5, 1000, 1000)]
    [InlineData(0.001, 0.02, 100, 100)]
    [InlineData(0.001, 0.02, 100_000, 722)]
    [InlineData(1, 16, 1000, 7)]
    public void Only_iterations_that_are_cheaper_than_storing_are_left_out(
        double iterationSeconds,
        double storingSeconds,
        int iterations,
        int checkpoints
    )
    {
        var clock = new SteppedClock();
        var pace = new CheckpointPace(clock);
        int stored = 0;
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            clock.Pass(iterationSeconds);
            if (pace.IsDue)
            {
                Action end = pace.BeginStoring();
                clock.Pass(storingSeconds);
                end();
                stored++;
            }
            pace.BeginIteration();
        }
        Assert.InRange(stored, checkpoints - 1, checkpoints + 1);
    }
}
