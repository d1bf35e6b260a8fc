using System.Runtime.ExceptionServices;
using Pilm.Sparse.Cholesky;

namespace Pilm;

/// <summary>
/// A seat for each thread that may compute. A worker holds one while it handles a message. Helpers take the empty ones
/// to run pieces of the large fronts, and give way to a worker after any piece. No helper starts before the first such
/// front, and an idle one ends by itself.
/// </summary>
internal sealed class Crew(int threads) : ICrew
{
    // Long enough to wait out the serial step between two loops of a front, which is shorter than a sleep.
    private const int SpinsBetweenLoops = 100;

    private static readonly TimeSpan IdleLifetime = TimeSpan.FromSeconds(1);

    // Guards the changes to all that follows.
    private readonly object _gate = new();
    private volatile Loop[] _loops = [];
    private volatile int _waitingWorkers;
    private int _seated;
    private int _helpers;

    public int Size => threads;

    private bool HasSeatForHelper => _seated + _waitingWorkers < threads;

    /// <summary>Null for one thread, which has nobody to share with.</summary>
    public static Crew? Of(int threads) => threads > 1 ? new Crew(threads) : null;

    /// <summary>Waits for a seat, which is kept until the result is disposed.</summary>
    public Seat TakeSeat()
    {
        lock (_gate)
        {
            _waitingWorkers++;
            while (_seated == threads)
                Monitor.Wait(_gate);
            _waitingWorkers--;
            _seated++;
        }
        return new Seat(this);
    }

    /// <summary>The caller runs pieces too. It needs a seat unless it is the only one.</summary>
    public void For(int count, Action<int> piece)
    {
        if (Threads.Recorder is { } recorder)
        {
            recorder.For(count, threads, piece);
            return;
        }

        var loop = new Loop(count, piece);
        lock (_gate)
        {
            for (; _helpers < Math.Min(threads, count) - 1; _helpers++)
                new Thread(Help) { IsBackground = true }.UnsafeStart();
            _loops = [.. _loops, loop];
            if (HasSeatForHelper)
                Monitor.PulseAll(_gate);
        }
        while (loop.RunPiece()) { }
        loop.AwaitEnd();
        lock (_gate)
            _loops = Array.FindAll(_loops, other => other != loop);
        loop.Failure?.Throw();
    }

    private void LeaveSeat()
    {
        lock (_gate)
        {
            _seated--;
            if (_waitingWorkers > 0 || _loops.Length > 0)
                Monitor.PulseAll(_gate);
        }
    }

    private void Help()
    {
        while (TakeSeatToHelp())
        {
            var spinner = default(SpinWait);
            while (_waitingWorkers == 0 && spinner.Count < SpinsBetweenLoops)
            {
                if (OpenLoop()?.RunPiece() == true)
                    spinner.Reset();
                else
                    spinner.SpinOnce(sleep1Threshold: -1);
            }
            LeaveSeat();
        }
    }

    // False if the helper is to end.
    private bool TakeSeatToHelp()
    {
        lock (_gate)
        {
            while (!HasSeatForHelper || OpenLoop() is null)
            {
                if (Monitor.Wait(_gate, IdleLifetime) || _loops.Length > 0)
                    continue;
                _helpers--;
                return false;
            }
            _seated++;
            return true;
        }
    }

    private Loop? OpenLoop() => Array.Find(_loops, loop => loop.IsOpen);

    public readonly struct Seat(Crew crew) : IDisposable
    {
        public void Dispose() => crew.LeaveSeat();
    }

    private sealed class Loop(int count, Action<int> piece)
    {
        private int _taken;
        private int _ended;

        public ExceptionDispatchInfo? Failure { get; private set; }

        public bool IsOpen => Volatile.Read(ref _taken) < count;

        /// <summary>False if none was left.</summary>
        public bool RunPiece()
        {
            int index = Interlocked.Increment(ref _taken) - 1;
            if (index >= count)
                return false;
            try
            {
                piece(index);
            }
            catch (Exception error)
            {
                Failure = ExceptionDispatchInfo.Capture(error);
            }
            Interlocked.Increment(ref _ended);
            return true;
        }

        // A piece takes some milliseconds at most.
        public void AwaitEnd()
        {
            var spinner = default(SpinWait);
            while (Volatile.Read(ref _ended) < count)
                spinner.SpinOnce(sleep1Threshold: -1);
        }
    }
}
