using Pilm.Blocks;
using Pilm.Methods;
using Pilm.Model;

namespace Pilm.Tests.Solving;

public class LostWorkerTests
{
    // The blocks are large enough for patches.
    [
        Theory,
        InlineData(Strategy.Pilm, 3500, 12),
        InlineData(Strategy.CliqueTree, 200, 4),
        InlineData(Strategy.Cgn, 20, 4)
    ]
    public void A_loss_after_any_exchange_leaves_no_trace_in_the_surviving_workers(
        Strategy strategy,
        int points,
        int iterations
    )
    {
        var job = new ProblemJob(Given.CadastreProblem(points));
        var settings = new RunSettings
        {
            Strategy = strategy,
            Blocks = 3,
            MaxIterations = iterations,
        };

        SolverState disturbed = new Minimiser(settings, new ForgetfulHost()).Run(job);

        Assert.NotNull(disturbed.ResumedFrom);
        Assert.Equal(Minimiser.Solve(job, settings).X, disturbed.X);
    }

    /// <summary>Loses the answers of each iteration's first exchange, then of its second, and so on until the iteration is through.</summary>
    private sealed class ForgetfulHost : IRunHost, ITeam
    {
        private LocalTeam _team = null!;
        private int _made,
            _allowed;

        public int Threads => 1;

        public bool IsCancelled => false;

        public ITeam Hire(IReadOnlyList<WorkerSpec> workers)
        {
            _team = new LocalTeam(workers, 1);
            return this;
        }

        public void Checkpoint(SolverState state) => (_made, _allowed) = (0, 0);

        public Packet[] Exchange((int Worker, Packet Packet)[] requests, int[]? answerers = null)
        {
            Packet[] answers = _team.Exchange(requests, answerers);
            if (_made++ < _allowed)
                return answers;
            (_made, _allowed) = (0, _allowed + 1);
            throw new WorkersLostException();
        }
    }
}
