using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Jobs;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Solving;

public class LostWorkerTests
{
    // The blocks are large enough to relinearise locally.
    [
        Theory,
        InlineData(Strategy.Pilm, 3500, 12),
        InlineData(Strategy.Pilm, 3500, 12, true),
        InlineData(Strategy.CliqueTree, 200, 4),
        InlineData(Strategy.Cgn, 20, 4)
    ]
    public void A_loss_after_any_exchange_leaves_no_trace_in_the_surviving_workers(
        Strategy strategy,
        int points,
        int iterations,
        bool isDirect = false
    )
    {
        var job = new ProblemJob(Given.CadastreProblem(points));
        var settings = new RunSettings
        {
            Strategy = strategy,
            Blocks = 3,
            Inner = isDirect ? InnerSolver.Direct : null,
            MaxIterations = iterations,
        };

        SolverState disturbed = Solver.Run(job, settings, new ForgetfulHost());

        Assert.NotNull(disturbed.ResumedFrom);
        Assert.Equal(Solver.Solve(job, settings).X, disturbed.X);
    }

    /// <summary>Loses the replies of each iteration's first exchange, then of its second, and so on.</summary>
    private sealed class ForgetfulHost : IRunHost, ITeam
    {
        private LocalTeam _team = null!;
        private int _made;
        private int _allowed;

        public int Threads => 1;

        public bool IsCancelled => false;

        public int Size => _team.Size;

        public ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers)
        {
            _team = new LocalTeam(workers, 1);
            return this;
        }

        public void Checkpoint(SolverState state)
        {
            _made = 0;
            _allowed = 0;
        }

        public IMessage[] Exchange(Addressed[] requests, int[] repliers)
        {
            IMessage[] replies = _team.Exchange(requests, repliers);
            _made++;
            if (_made <= _allowed)
                return replies;
            _made = 0;
            _allowed++;
            throw new WorkersLostException();
        }
    }
}
