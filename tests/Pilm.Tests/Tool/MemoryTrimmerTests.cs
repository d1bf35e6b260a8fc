using System.Runtime.CompilerServices;
using Pilm.Cli;

namespace Pilm.Tests.Tool;

[Collection(nameof(Alone))]
public sealed class MemoryTrimmerTests
{
    private const int ArrayBytes = 40 << 20;
    private const int Arrays = 16;

    [Fact]
    public async Task Memory_that_a_node_no_longer_needs_goes_back_to_the_system()
    {
        // What earlier tests have left must neither count nor take the arrays in.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        long peak = FillAndDrop();
        using var stopping = new CancellationTokenSource();
        Task watching = Threads.Start(() => MemoryTrimmer.Watch(stopping.Token));

        Running.WaitUntil(
            () => Environment.WorkingSet < peak - Arrays / 2 * ArrayBytes,
            () => $"{Environment.WorkingSet} of {peak} bytes are still resident."
        );
        await stopping.CancelAsync();
        await watching;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static long FillAndDrop()
    {
        byte[][] arrays = [.. Enumerable.Range(0, Arrays).Select(_ => new byte[ArrayBytes])];
        Array.ForEach(arrays, array => array.AsSpan().Fill(1));
        long resident = Environment.WorkingSet;
        GC.KeepAlive(arrays);
        return resident;
    }
}
