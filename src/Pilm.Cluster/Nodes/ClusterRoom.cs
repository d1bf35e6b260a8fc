using Pilm.Cluster.Storage;
using static Pilm.Cluster.Storage.MemoryNeed;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// The places and the memory that a cluster has for runs, given out in the order in which they ask. An estimate only
/// decides whether runs go side by side. Whether a run's workers fit at all is known once it has been cut.
/// </summary>
/// <param name="places">How many runs may share it.</param>
/// <param name="master">The masters' node.</param>
/// <param name="others">The other nodes.</param>
/// <param name="heldByMaster">The bytes of the workers that the masters' node holds already.</param>
internal sealed class ClusterRoom(int places, Offer master, Offer[] others, long heldByMaster = 0)
{
    private static readonly Wait ForPlace = new(WaitCause.Turn, "Other runs go first.");

    private readonly long _memory = master.Memory + others.Sum(other => other.Memory);
    private long _givenToMasters;
    private long _given;
    private int _runs;
    private bool _isClosed;

    /// <summary>Counts a run that has a master.</summary>
    public void Take(MemoryNeed need)
    {
        _givenToMasters += need.Master;
        _given += need.Master + need.Workers;
        _runs++;
    }

    /// <summary>Whether another node could be the run's master, and this one cannot.</summary>
    public bool NeedsLargerMaster(MemoryNeed need) =>
        need.Master > master.Memory && Array.Exists(others, other => need.Master <= other.Memory);

    /// <summary>Null if the run has been given room, and otherwise what it waits for.</summary>
    /// <param name="need">Its estimate.</param>
    /// <param name="shortage">Why it had to stop, if its workers did not fit.</param>
    public Wait? Admit(MemoryNeed need, Shortage? shortage = null)
    {
        if (need.Master > master.Memory)
        {
            string has = $"which has {Megabytes(master.Memory)}";
            return new Wait(WaitCause.Memory, $"It needs about {Megabytes(need.Master)} on the master's node, {has}.");
        }
        if (shortage is not null && !MayBeOver(shortage, need))
            return new Wait(WaitCause.Memory, Explain(shortage, need));
        if (_isClosed || _runs >= places)
            return ForPlace;
        if (_runs > 0 && (shortage is not null || !HoldsAnother(need)))
        {
            // Or smaller runs could keep overtaking it.
            Close();
            return new Wait(WaitCause.Turn, "Other runs hold too much of the nodes' memory.");
        }
        Take(need);
        return null;
    }

    /// <summary>Gives no further run any room.</summary>
    public void Close() => _isClosed = true;

    private bool HoldsAnother(MemoryNeed need) =>
        heldByMaster + _givenToMasters + need.Master <= master.Memory && _given + need.Master + need.Workers <= _memory;

    // Another try reads and cuts the job again, so something must have changed for the better.
    private bool MayBeOver(Shortage shortage, MemoryNeed need)
    {
        Seat[] seats = [new(master, new Load(need.Master, 0, 0)), .. others.Select(other => new Seat(other))];
        bool hasChanged = shortage.HadCompany || others.Except(shortage.Offers).Any();
        return hasChanged && Deal.Of(shortage.Workers, seats) is not null;
    }

    private string Explain(Shortage shortage, MemoryNeed need)
    {
        Load all = Load.Sum(shortage.Workers);
        long largest = shortage.Workers.Max(worker => worker.Held);
        string has =
            others.Length == 0
                ? $"The only node has {Megabytes(_memory)}."
                : $"The {others.Length + 1} nodes have {Megabytes(_memory)} together.";
        return $"It needs about {Megabytes(need.Master)} on the master's node "
            + $"and {Megabytes(all.Held)} for its blocks, of which the largest takes {Megabytes(largest)}. "
            + $"Each thread that works on them needs up to {Megabytes(all.MostWorking)} more. {has}";
    }
}
