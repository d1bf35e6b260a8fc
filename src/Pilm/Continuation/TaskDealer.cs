using System.Diagnostics;
using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>
/// Deals independent tasks out to <see cref="TaskWorker"/>s, a new one to whoever has finished. Its checkpoints hold
/// the outcomes so far in the tasks' order, and for their cost the number of tasks that are left.
/// </summary>
internal sealed class TaskDealer(int taskCount, IWorkerSpec worker, IRunHost host)
{
    // Divides evenly among most small numbers of nodes, and keeps as many cores busy.
    private const int MaxWorkers = 96;

    // Little of a node's time goes into asking, and its workers have tasks waiting for that long.
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);

    // A checkpoint holds all outcomes, so not every task is worth one. A lost master costs this much work.
    private static readonly TimeSpan CheckpointInterval = TimeSpan.FromSeconds(1);

    private readonly SortedDictionary<int, int> _taskOfWorker = [];
    private Queue<int> _undealt = [];
    private double[][] _outcomes = [];

    private int TasksLeft => _undealt.Count + _taskOfWorker.Count;

    /// <summary>One for each task. Those that are not done are empty.</summary>
    public static double[][] OutcomesIn(SolverState state, int taskCount)
    {
        double[][] outcomes =
            state.Iteration == 0 ? [.. Enumerable.Repeat<double[]>([], taskCount)] : Ragged.Unpack(state.X);
        return outcomes.Length == taskCount
            ? outcomes
            : throw new InvalidDataException("The checkpoint does not belong to this input.");
    }

    public SolverState Run(SolverState? checkpoint)
    {
        SolverState state = checkpoint ?? SolverState.NotBegun;
        _outcomes = OutcomesIn(state, taskCount);
        _undealt = new Queue<int>(Enumerable.Range(0, taskCount).Where(task => _outcomes[task].Length == 0));
        if (TasksLeft == 0)
            return state with { Status = Status.Converged };

        int size = Math.Min(MaxWorkers, TasksLeft);
        ITeam team = host.StartWorkers(TeamKind.Blocks, [.. Enumerable.Repeat(worker, size)]);
        while (TasksLeft > 0 && !host.IsCancelled)
        {
            state = Advance(team, state);
            host.Checkpoint(state);
        }
        return state with { Status = TasksLeft == 0 ? Status.Converged : Status.Cancelled };
    }

    private SolverState Advance(ITeam team, SolverState state)
    {
        var clock = Stopwatch.StartNew();
        int leftBefore = TasksLeft;
        bool IsCheckpointDue() => TasksLeft < leftBefore && clock.Elapsed > CheckpointInterval;
        while (TasksLeft > 0 && !host.IsCancelled && !IsCheckpointDue())
        {
            try
            {
                Deal(team.Size);
                if (Collect(team) == 0)
                    Thread.Sleep(PollInterval);
            }
            catch (WorkersLostException)
            {
                state = state with { ResumedFrom = state.Iteration };
            }
        }

        double seconds = state.Seconds + clock.Elapsed.TotalSeconds;
        var row = new IterationRow(state.Iteration + 1, TasksLeft, Mu: 0, Step: 1, leftBefore - TasksLeft, seconds);
        var outcomes = new Iterate(Ragged.Pack(_outcomes), default(Fit) with { Cost = TasksLeft });
        return state with { Iterate = outcomes, History = [.. state.History, row] };
    }

    private void Deal(int teamSize)
    {
        for (int index = 0; index < teamSize; index++)
        {
            if (!_taskOfWorker.ContainsKey(index) && _undealt.TryDequeue(out int task))
                _taskOfWorker[index] = task;
        }
    }

    // Returns how many tasks have ended.
    private int Collect(ITeam team)
    {
        int[] busy = [.. _taskOfWorker.Keys];
        Addressed[] requests = Array.ConvertAll(busy, index => new Addressed(index, new WorkOn(_taskOfWorker[index])));
        foreach (var (index, reply) in busy.Zip(team.Exchange(requests, busy)))
        {
            if (reply is VectorReply { Values: [_, ..] outcome } && _taskOfWorker.Remove(index, out int task))
                _outcomes[task] = outcome;
        }
        return busy.Length - _taskOfWorker.Count;
    }
}
