using System.Collections.Concurrent;
using Pilm.Cli.Http;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Cli.Node;

/// <summary>
/// Finds the result files that a client asks for, or writes them while it keeps asking. That needs no master, and the
/// node holds one such network at a time.
/// </summary>
internal sealed class ResultDesk(NodeSettings node, RunStore store)
{
    // A small network is written by then, and no client has lost its patience.
    private static readonly TimeSpan AnswerWithin = TimeSpan.FromSeconds(1);

    // For a client that has gone.
    private static readonly TimeSpan KeptFor = TimeSpan.FromSeconds(30);

    private readonly StoreThreads _writing = new(1);
    private readonly ConcurrentDictionary<Order, Lazy<Task<FilesAnswer>>> _inHand = new();

    /// <summary>It blocks on the store, but not for the writing.</summary>
    /// <exception cref="NodeTooSmallException">The files must be written, and not here.</exception>
    public Task<FilesAnswer> Answer(RunRecord run, FilesWish wish)
    {
        if (run.IsOpen)
            return Task.FromResult(new FilesAnswer(FilesState.Open));
        var order = new Order(run, wish.Query);
        if (_inHand.TryGetValue(order, out var begun))
            return CollectAsync(order, begun);
        if (new StoredFiles(store.Blobs, run).Find(wish.Outputs) is { } list)
            return Task.FromResult(new FilesAnswer(FilesState.Ready) { List = list });

        var writer = new ResultWriter(node, store, run);
        if (writer.Shortage is { } shortage)
            throw new NodeTooSmallException($"{shortage} Ask a larger one.");
        return CollectAsync(order, _inHand.GetOrAdd(order, _ => new(() => Begin(order, writer, wish))));
    }

    private Task<FilesAnswer> Begin(Order order, ResultWriter writer, FilesWish wish)
    {
        Task<FilesAnswer> writing = _writing.RunAsync(() => TryWrite(writer, wish));
        _ = ForgetLaterAsync(order, writing);
        return writing;
    }

    private FilesAnswer TryWrite(ResultWriter writer, FilesWish wish)
    {
        try
        {
            return writer.WriteAgain(wish);
        }
        catch (Exception error) when (error is not (InputException or StoreUnavailableException))
        {
            return new FilesAnswer(FilesState.Failed) { Reason = $"Node {node.Listen}: {Failures.Describe(error)}" };
        }
    }

    private async Task<FilesAnswer> CollectAsync(Order order, Lazy<Task<FilesAnswer>> writing)
    {
        if (await Task.WhenAny(writing.Value, Task.Delay(AnswerWithin)) != writing.Value)
            return new FilesAnswer(FilesState.Writing);
        _inHand.TryRemove(KeyValuePair.Create(order, writing));
        return await writing.Value;
    }

    private async Task ForgetLaterAsync(Order order, Task writing)
    {
        await writing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.Delay(KeptFor);
        if (_inHand.TryGetValue(order, out var kept) && kept.Value == writing)
            _inHand.TryRemove(KeyValuePair.Create(order, kept));
    }

    private sealed record Order(RunRecord Run, string Wish);
}

/// <summary>This node has too little memory for a request, which another may serve.</summary>
internal sealed class NodeTooSmallException(string message) : Exception(message);
