using System.Net;
using Akka.Actor;
using Akka.Cluster;

namespace Pilm.Cluster.Nodes;

/// <summary>HOST:PORT, with an IPv6 host in brackets.</summary>
internal readonly record struct Endpoint(string Host, int Port)
{
    public const string SystemName = "pilm";

    /// <summary>By its spelling alone: what a name resolves to can change.</summary>
    public bool IsLoopback =>
        Host == "localhost" || (IPAddress.TryParse(Host, out IPAddress? address) && IPAddress.IsLoopback(address));

    /// <summary>Without the brackets of an IPv6 address.</summary>
    public string BareHost => Host.Trim('[', ']');

    public bool IsWildcard =>
        IPAddress.TryParse(Host, out IPAddress? address)
        && (address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any));

    public static Endpoint? Parse(string text)
    {
        int colon = text.LastIndexOf(':');
        if (colon <= 0)
            return null;
        string host = text[..colon];
        if (Uri.CheckHostName(host) == UriHostNameType.Unknown)
            return null;
        if (!ushort.TryParse(text[(colon + 1)..], out ushort port) || port == 0)
            return null;
        return new Endpoint(host.ToLowerInvariant(), port);
    }

    public static Endpoint Of(Address address) => new(address.Host!, address.Port ?? 0);

    public static Endpoint Of(Member member) => Of(member.Address);

    public Address ToAddress(string scheme, string system) => new(scheme, system, Host, Port);

    public override string ToString() => $"{Host}:{Port}";
}
