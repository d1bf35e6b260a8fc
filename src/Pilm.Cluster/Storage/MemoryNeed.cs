using Pilm.Jobs;
using Pilm.Strategies;

namespace Pilm.Cluster.Storage;

/// <summary>
/// The bytes that a run is expected to take. It follows from the stored job's length alone, because reading a job that
/// is too large would already do the harm.
/// </summary>
/// <param name="Master">On the master's node, for the job, its problem and the cutting.</param>
/// <param name="Workers">On all nodes together, for the blocks and their factors.</param>
internal readonly record struct MemoryNeed(long Master, long Workers)
{
    // Of a run's memory, the job and its problem take this much, and the factorisation the rest.
    private const double ProblemShare = 0.4;

    // What the inverse adds, which workers compute under any strategy.
    private const double PrecisionShare = 0.5;

    public static MemoryNeed Of(
        long jobBytes,
        string format,
        RunSettings settings,
        Catalog catalog,
        bool withPrecision = false
    )
    {
        double whole = jobBytes * catalog.MemoryPerByte(format);
        var problem = (long)(ProblemShare * whole);
        long factor = (long)whole - problem;
        long inverse = withPrecision ? (long)(PrecisionShare * whole) : 0;
        return StrategyList.Create(settings).FactorHome switch
        {
            FactorHome.Master => new MemoryNeed(problem + factor, inverse),
            FactorHome.Workers => new MemoryNeed(problem, factor + inverse),
            FactorHome.Nowhere => new MemoryNeed(problem, withPrecision ? factor + inverse : 0),
        };
    }

    public static MemoryNeed operator +(MemoryNeed a, MemoryNeed b) => new(a.Master + b.Master, a.Workers + b.Workers);

    public static string Megabytes(long bytes) => $"{Math.Ceiling(bytes / (double)(1 << 20)):N0} MB";

    public override string ToString() =>
        Workers == 0
            ? $"about {Megabytes(Master)} on the master's node"
            : $"about {Megabytes(Master)} on the master's node and {Megabytes(Workers)} more, shared among all nodes";
}
