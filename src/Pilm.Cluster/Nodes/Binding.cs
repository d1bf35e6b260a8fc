using System.Net;
using System.Net.Sockets;

namespace Pilm.Cluster.Nodes;

/// <summary>Where a node's socket is bound, and a warning if the others are unlikely to reach it there.</summary>
internal sealed record Binding(Endpoint Endpoint, string? Warning = null)
{
    /// <summary>
    /// Debian gives a machine's own name the address 127.0.1.1, which no other machine reaches, and a new pod's name
    /// has none yet. A node with TLS then binds all interfaces. One without is never opened wider than it was asked.
    /// </summary>
    public static Binding For(Endpoint listen, bool hasTls, string bindOption, Func<string, IPAddress[]> resolve)
    {
        if (listen.IsLoopback || FlawOf(listen.BareHost, resolve) is not { } flaw)
            return new Binding(listen);
        string fact = $"{listen.Host} {flaw}";
        if (!hasTls)
            return new Binding(listen, $"{fact}, so no other machine reaches this node. Give it {bindOption}.");
        Endpoint everywhere = listen with { Host = IPAddress.Any.ToString() };
        return new Binding(everywhere, $"{fact}, so the node binds all interfaces. {bindOption} chooses one.");
    }

    private static string? FlawOf(string host, Func<string, IPAddress[]> resolve)
    {
        try
        {
            bool isLoopback = !IPAddress.TryParse(host, out _) && resolve(host).Any(IPAddress.IsLoopback);
            return isLoopback ? "is a loopback address on this machine" : null;
        }
        catch (SocketException)
        {
            return "had no address at the start";
        }
    }
}
