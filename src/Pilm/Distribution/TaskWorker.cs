namespace Pilm.Distribution;

/// <summary>Work on this task, and reply at once: with its outcome, or with no values while it lasts.</summary>
internal sealed record WorkOn(int Task) : IRequest<VectorReply>;

/// <summary>
/// Computes one task at a time on a thread of its own. A task can take minutes, and on the thread that serves the
/// worker it would hold up every round of every other run.
/// </summary>
/// <param name="compute">Gives a task's outcome, which has at least one value.</param>
internal sealed class TaskWorker(Func<int, CancellationToken, double[]> compute) : IWorker, IDisposable
{
    private Work? _work;

    // A request may be repeated, as after the loss of another worker, and then costs nothing.
    public IMessage Handle(IMessage message, IPeers peers)
    {
        if (message is not WorkOn request)
            throw new UnexpectedMessageException(message);
        if (_work?.Index != request.Task)
            _work = Begin(request.Task);
        return new VectorReply(_work.Outcome.IsCompleted ? _work.Outcome.GetAwaiter().GetResult() : []);
    }

    public void Dispose() => _work?.Stopping.Cancel();

    private Work Begin(int task)
    {
        _work?.Stopping.Cancel();
        var stopping = new CancellationTokenSource();
        return new Work(task, Threads.Start(() => compute(task, stopping.Token)), stopping);
    }

    private sealed record Work(int Index, Task<double[]> Outcome, CancellationTokenSource Stopping);
}
