using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;

namespace Pilm.Cluster.Actors;

/// <summary>
/// Stores one master's checkpoints, one at a time and while the next iteration runs. Values that lie with the workers
/// are stored by them, and the master only commits them.
/// </summary>
internal sealed class CheckpointWriter(IRun run, IMaster master, Checkpoints checkpoints, TimeProvider clock)
{
    private readonly CheckpointPace _pace = new(clock);
    private long _nextGeneration = Checkpoints.FirstGeneration(master.Epoch);
    private CheckpointPointer? _committed;
    private int _storedIterations;
    private bool _hasLayout;
    private bool _hasLeftOut;
    private Task _storing = Task.CompletedTask;

    /// <summary>The newest sound checkpoint, or else the beginning.</summary>
    public SolverState Recover(CheckpointPointer? pointer)
    {
        StoredCheckpoint? found = pointer is null ? null : checkpoints.Load(pointer);
        SolverState state = found?.State ?? SolverState.NotBegun;
        _committed = found is null ? null : new CheckpointPointer(found.Generation);
        _storedIterations = state.Iteration;
        _hasLeftOut = false;
        if (found?.Generation == pointer?.Generation)
            return state;
        return state.Warn($"A damaged checkpoint was passed over; the run went on from iteration {state.Iteration}.");
    }

    public SolverState RecoverLast()
    {
        Wait();
        return Recover(_committed);
    }

    /// <summary>After each iteration.</summary>
    public void Offer(SolverState state)
    {
        _hasLeftOut = !_pace.IsDue;
        if (!_hasLeftOut)
            Store(state);
        _pace.BeginIteration();
    }

    /// <summary>Stores the state last offered, unless that has been done.</summary>
    public void Keep(SolverState state)
    {
        if (_hasLeftOut)
            Store(state);
        _hasLeftOut = false;
    }

    /// <summary>Stores something else in the checkpoints' turn.</summary>
    public void Beside(Action store)
    {
        Wait();
        _storing = Threads.Start(store);
    }

    /// <summary>Until all is stored. It throws what storing has met.</summary>
    public void Wait() => _storing.GetAwaiter().GetResult();

    public void WaitQuietly() =>
        _storing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();

    private void Store(SolverState state)
    {
        Wait();
        Action stored = _pace.BeginStoring();
        long generation = _nextGeneration++;
        if (state.Iterate.OnWorkers?.TryStore(generation) == false)
            state = state.Gathered();
        Beside(() =>
        {
            Commit(generation, state);
            stored();
        });
    }

    private void Commit(long generation, SolverState state)
    {
        if (state.Iterate.OnWorkers is { } values && !_hasLayout)
        {
            checkpoints.Slices.SaveLayout(generation, values.Layout);
            _hasLayout = true;
        }
        checkpoints.Save(generation, state);
        var pointer = new CheckpointPointer(generation);
        master.Commit(pointer, state.Iteration);

        // The one before stays, in case the newest turns out damaged.
        checkpoints.DeleteBefore(_committed?.Generation ?? 0);
        _committed = pointer;
        run.Stored(state, state.History[_storedIterations..]);
        _storedIterations = state.Iteration;
    }
}
