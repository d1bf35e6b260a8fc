namespace Pilm.Networks.Loops;

/// <summary>
/// Keeps all searches together linear in the network. Each may look at a fixed number of edges, and draws on a common
/// reserve for any more, which a long levelling line or the shore of a lake needs.
/// </summary>
internal sealed class SearchBudget(int observationCount)
{
    // Enough for the meshes round an edge, also where each point has a dozen sights.
    private const int Allowance = 500;

    // Lines between sparse control take some tens of steps for each observation of the network.
    private const int ReservePerObservation = 100;

    // A fraction of a second, in which a small network closes all its loops.
    private const long MinReserve = 20_000_000;

    private long _reserve = MinReserve + (long)ReservePerObservation * observationCount;

    /// <summary>The most edges that the next search may look at.</summary>
    public long Limit => Allowance + _reserve;

    public int AbandonedCount { get; private set; }

    public void Spend(long steps) => _reserve -= Math.Max(0, steps - Allowance);

    public void NoteAbandoned() => AbandonedCount++;
}
