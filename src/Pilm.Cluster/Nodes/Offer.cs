using System.Globalization;
using Akka.Cluster;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// What a node has for runs. It travels as one of the member's roles, so whoever knows of a member knows its offer.
/// </summary>
/// <param name="Node">The number that it drew when it started.</param>
/// <param name="Memory">In bytes.</param>
/// <param name="Threads">How many of its workers compute at once.</param>
internal sealed record Offer(int Node, long Memory, int Threads)
{
    private const string RolePrefix = "offers";

    // Of a heap's limit, the actors and the young garbage take this much, and gaps between the arrays this share.
    private const long IdleHeapBytes = 48 << 20;
    private const double UsableShare = 0.9;

    /// <summary>What runs may take of this process, given what its user allows them.</summary>
    public static long MemoryWithin(long allowed)
    {
        long heap = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        return Math.Clamp((long)(UsableShare * heap) - IdleHeapBytes, 0, allowed);
    }

    public static string RoleFor(long memory, int threads) => $"{RolePrefix}-{memory}-{threads}";

    /// <summary>Of the members that are up, in order of age.</summary>
    public static Offer[] In(IEnumerable<Member> members)
    {
        var up = members.Where(member => member.Status == MemberStatus.Up).Order(Member.AgeOrdering);
        return [.. up.SelectMany(member => member.Roles.Select(role => Parse(member, role))).OfType<Offer>()];
    }

    private static Offer? Parse(Member member, string role) =>
        role.Split('-') is [RolePrefix, var memory, var threads]
            ? new Offer(
                member.UniqueAddress.Uid,
                long.Parse(memory, CultureInfo.InvariantCulture),
                int.Parse(threads, CultureInfo.InvariantCulture)
            )
            : null;
}
