using Pilm.Distribution;

namespace Pilm.Tests.Solving;

public class CrewTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    [Fact]
    public void The_idle_threads_of_a_team_help_its_one_busy_worker()
    {
        const int Threads = 3;
        using var allAtOnce = new Barrier(Threads);
        var worker = new Sharing(Threads, _ => Assert.True(allAtOnce.SignalAndWait(Patience)));
        new LocalTeam(size: 1, _ => worker, Threads).AskAll(_ => new SetWeights([]));
        Assert.Equal(1, allAtOnce.CurrentPhaseNumber);
    }

    [Fact]
    public void Workers_and_helpers_together_are_never_more_than_the_threads()
    {
        const int Threads = 3;
        int computing = 0;
        int done = 0;
        var team = new LocalTeam(size: 5, index => new Sharing(1 + 10 * index, Compute), Threads);
        for (int round = 0; round < 10; round++)
            team.AskAll(_ => new SetWeights([]));
        Assert.Equal(10 * 105, done);

        void Compute(int piece)
        {
            Assert.InRange(Interlocked.Increment(ref computing), 1, Threads);
            Thread.Sleep(piece % 2);
            Interlocked.Increment(ref done);
            Interlocked.Decrement(ref computing);
        }
    }

    [Fact]
    public void A_failed_piece_fails_its_worker()
    {
        var team = new LocalTeam(size: 1, _ => new Sharing(8, piece => Math.DivRem(1, piece - 5)), threads: 2);
        Assert.Throws<DivideByZeroException>(() => team.AskAll(_ => new SetWeights([])));
    }

    private sealed class Sharing(int pieces, Action<int> piece) : IWorker
    {
        public IMessage Handle(IMessage message, IPeers peers)
        {
            peers.Crew!.For(pieces, piece);
            return new Done();
        }
    }
}
