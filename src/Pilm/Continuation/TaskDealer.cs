using System.Diagnostics;
using Pilm.Distribution;
using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>
/// Deals independent tasks out to <see cref="TaskWorker"/>s, a new one to whoever has finished. Its checkpoints hold
/// the outcomes so far, and each task that is done counts as an iteration.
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
        // Up to version 5, a checkpoint holds them in place of its values.
        double[][] outcomes = state switch
        {
            { Stage.JobState: TaskOutcomes done } => [.. done.OfTasks],
            { Iteration: > 0 } => Ragged.Unpack(state.X),
            _ => [.. Enumerable.Repeat<double[]>([], taskCount)],
        };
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
            if (state.Iteration > 0)
                host.Checkpoint(state);
        }
        host.Keep(state);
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
        List<IterationRow> history = [.. state.History];
        while (history.Count < taskCount - TasksLeft)
            history.Add(new IterationRow(history.Count + 1, Cost: 0, Mu: 0, Step: 1, Inner: 1, seconds));
        var stage = new Stage { JobState = new TaskOutcomes([.. _outcomes]) };
        return state with { Iterate = SolverState.NotBegun.Iterate, Stage = stage, History = [.. history] };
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
