using Pilm.Cluster.Hosting;
using Pilm.Experiments.Trials;

namespace Pilm.Cli.Experiments;

/// <summary>A trial on each thread of this process. Timed ones go one at a time, each on all threads.</summary>
internal sealed class LocalTrials(int threads, AgentTransport transport, Invocation context) : ITrialRunner
{
    public void Run(TrialSeries[] series, OutcomeSink done)
    {
        using AgentSystem? actors = transport == AgentTransport.Actors ? new AgentSystem(threads) : null;
        (int Series, int Number)[] trials =
        [
            .. series.SelectMany(
                (one, index) => Enumerable.Range(one.First, one.Count).Select(trial => (index, trial))
            ),
        ];
        int sideBySide = series.Any(one => one.IsTimed()) ? 1 : threads;
        Threads.For(trials.Length, sideBySide, next =>
        {
            var (index, trial) = trials[next];
            done(index, trial, series[index].Run(trial, threads / sideBySide, actors, context.Interrupted));
        });
        if (actors is not null)
            context.Screen.Note($"The agents' actors sent each other {actors.PeerMessages} messages.");
    }
}
