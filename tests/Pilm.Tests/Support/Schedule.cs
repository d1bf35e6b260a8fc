using Xunit.Abstractions;

[assembly: TestCollectionOrderer("Pilm.Tests.Support.LongestFirst", "Pilm.Tests")]

namespace Pilm.Tests.Support;

/// <summary>For tests that count what the whole process does, take gigabytes, or must not be held up.</summary>
[CollectionDefinition(nameof(Alone), DisableParallelization = true)]
public sealed class Alone;

/// <summary>
/// Two classes run at once for each core, so that one computes while another waits for its nodes. The long ones start
/// first, or the cores would idle while the last of them ends.
/// </summary>
public sealed class LongestFirst : ITestCollectionOrderer
{
    private static readonly string[] Longest =
    [
        nameof(Cluster.RecoveryTests),
        nameof(Cluster.KilledNodeTests),
        nameof(Cluster.StoreFaultTests),
        nameof(Cluster.ObjectStoreTests),
        nameof(Cluster.FailoverTests),
        nameof(Experiments.ClusterExperimentTests),
        nameof(Cluster.MembershipTests),
        nameof(Tool.GeoPackageTests),
        nameof(Networks.ConfidenceTests),
        nameof(Cluster.LinkFaultTests),
        nameof(Cluster.RunFaultTests),
        nameof(Cluster.NodeTests),
        nameof(Cluster.NodeFileTests),
        nameof(Cluster.FileFaultTests),
        nameof(Frozen.FrozenClusterTests),
        nameof(Geodetic.EllipsoidTests),
        nameof(Tool.ReportPageTests),
        nameof(Tool.PageTests),
        nameof(Networks.StatisticsTests),
        nameof(Architecture.LayerTests),
        nameof(Geodetic.GeodeticClusterTests),
    ];

    public IEnumerable<ITestCollection> OrderTestCollections(IEnumerable<ITestCollection> testCollections) =>
        testCollections.OrderBy(Rank).ThenBy(collection => collection.DisplayName, StringComparer.Ordinal);

    // The collection of a class has the class's full name at the end of its own.
    private static int Rank(ITestCollection collection) =>
        Array.IndexOf(Longest, collection.DisplayName.Split('.')[^1]) is >= 0 and int rank ? rank : Longest.Length;
}
