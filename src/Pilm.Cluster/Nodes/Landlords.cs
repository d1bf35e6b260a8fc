using Akka.Actor;
using Akka.Cluster;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Nodes;

/// <summary>The members of an Akka cluster, as homes for workers.</summary>
internal sealed class Landlords(Akka.Cluster.Cluster cluster, NodeContext context, IActorRef region) : ILandlords
{
    private volatile Snapshot? _latest;

    public int Self => cluster.SelfUniqueAddress.Uid;

    // Every round asks for these.
    public Offer[] Offers
    {
        get
        {
            IEnumerable<Member> members = cluster.State.Members;
            Snapshot? latest = _latest;
            if (latest?.Members != members)
                _latest = latest = new Snapshot(members, Offer.In(members));
            return latest!.Offers;
        }
    }

    public Tenant[] TenantsOf(Attempt attempt)
    {
        var up = cluster.State.Members.Where(member => member.Status == MemberStatus.Up);
        Tenant[][] answers = Task.WhenAll(up.Select(member => AskAsync(member, attempt))).GetAwaiter().GetResult();
        return [.. answers.SelectMany(tenants => tenants)];
    }

    public void Release(Attempt attempt, Tenant tenant)
    {
        var release = new Release(attempt with { Homes = Homes.AllOn(tenant.Node) }, tenant.Worker);
        context.Signal(release, cluster.System.DeadLetters, region);
    }

    // The workers of a node that is slow to answer are merely loaded again.
    private async Task<Tenant[]> AskAsync(Member member, Attempt attempt)
    {
        TeamHeld? held = await NodeReports.AskAsync<TeamHeld>(cluster.System, member, new TeamRequest(attempt));
        return Array.ConvertAll(held?.Workers ?? [], worker => new Tenant(member.UniqueAddress.Uid, worker));
    }

    private sealed record Snapshot(IEnumerable<Member> Members, Offer[] Offers);
}
