using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>The places and the memory that a cluster has for runs, given out in the order in which they ask.</summary>
/// <param name="places">How many runs may share it.</param>
/// <param name="masterMemory">In bytes.</param>
/// <param name="otherMemory">That of each other node.</param>
internal sealed class ClusterRoom(int places, long masterMemory, long[] otherMemory)
{
    private static readonly Wait ForPlace = new(WaitCause.Turn, "Other runs go first.");

    private MemoryNeed _given;
    private int _runs;
    private bool _isClosed;

    /// <summary>Null if the run has been given room, and otherwise what it waits for.</summary>
    public Wait? Admit(MemoryNeed need)
    {
        if (!Holds(need))
        {
            string others =
                otherMemory.Length == 0
                    ? "there is no other"
                    : $"the smallest of the {otherMemory.Length} others has {MemoryNeed.Megabytes(otherMemory.Min())}";
            string has = $"The master's node has {MemoryNeed.Megabytes(masterMemory)}, and {others}.";
            return new Wait(WaitCause.Memory, $"It needs {need}. {has}");
        }
        if (_isClosed || _runs >= places)
            return ForPlace;
        if (!Holds(_given + need))
        {
            // Or smaller runs could keep overtaking it.
            Close();
            return new Wait(WaitCause.Turn, $"It needs {need}, and other runs hold too much.");
        }
        _given += need;
        _runs++;
        return null;
    }

    /// <summary>Gives no further run any room.</summary>
    public void Close() => _isClosed = true;

    // Every node gets an even share of the blocks.
    private bool Holds(MemoryNeed need)
    {
        long share = need.Workers / (otherMemory.Length + 1);
        return need.Master + share <= masterMemory && otherMemory.All(memory => share <= memory);
    }
}
