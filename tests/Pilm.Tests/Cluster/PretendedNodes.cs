using Pilm.Cluster.Nodes;
using Pilm.Cluster.Wire;

namespace Pilm.Tests.Cluster;

/// <summary>A cluster that exists only as its offers. The first is the master's.</summary>
internal sealed class PretendedNodes(params Offer[] offers) : ILandlords
{
    public int Self => Offers[0].Node;

    public Offer[] Offers { get; set; } = offers;

    public Tenant[] Tenants { get; set; } = [];

    public List<Tenant> Released { get; } = [];

    public Tenant[] TenantsOf(Attempt attempt) => Tenants;

    public void Release(Attempt attempt, Tenant tenant) => Released.Add(tenant);
}
