using Pilm.Jobs;
using Pilm.Strategies;

namespace Pilm.Cluster.Storage;

/// <summary>
/// The bytes that a run is expected to take. It follows from the stored job's length alone, because reading a job that
/// is too large would already do the harm. Its workers' true sizes are known only once it has been cut.
/// </summary>
/// <param name="Master">On the master's node, to read and cut the job, and to gather its results.</param>
/// <param name="Workers">On all nodes together, for the blocks and their factors.</param>
/// <param name="WithInverse">Whether the workers will invert their factors.</param>
internal readonly record struct MemoryNeed(long Master, long Workers, bool WithInverse = false)
{
    // For each stored byte, where the master only reads and cuts the job, and writes its results.
    private const double CuttingPerByte = 4.5;

    // Of the memory of a run that iterates on its master's node, the job and its problem take this much.
    private const double ProblemShare = 0.4;

    // What the inverse adds, which workers compute under any strategy.
    private const double InverseShare = 0.5;

    public static MemoryNeed Of(
        long jobBytes,
        string format,
        RunSettings settings,
        Catalog catalog,
        bool withPrecision = false
    )
    {
        double whole = jobBytes * catalog.MemoryPerByte(format);
        var cutting = (long)Math.Min(whole, CuttingPerByte * jobBytes);
        var problem = (long)(ProblemShare * whole);
        long factor = (long)whole - problem;
        bool withInverse = withPrecision || settings.Snoop || settings.VarianceComponents || settings.Loss != Loss.None;
        long inverse = withInverse ? (long)(InverseShare * whole) : 0;
        var (master, workers) = StrategyList.Create(settings).FactorHome switch
        {
            FactorHome.Master => (problem + factor, inverse),
            FactorHome.Workers => (cutting, factor + inverse),
            FactorHome.Nowhere => (Math.Max(cutting, problem), withInverse ? factor + inverse : 0),
        };
        return new MemoryNeed(master, workers, withInverse);
    }

    public static string Megabytes(long bytes) => $"{Math.Ceiling(bytes / (double)(1 << 20)):N0} MB";
}
