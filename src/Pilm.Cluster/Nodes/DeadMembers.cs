using System.Net.Sockets;
using Akka.Cluster;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// Downs a member whose process has gone, without the wait that a merely silent one is owed. It takes three witnesses:
/// Akka hears nothing of it, nor does the store, and its machine says that nobody listens on its port.
/// </summary>
internal sealed class DeadMembers(Akka.Cluster.Cluster cluster, Action<string> log)
{
    // Two announcements missed. A firewall may refuse the port too, but the node behind it still announces itself.
    private static readonly TimeSpan MinSilence = TimeSpan.FromSeconds(1.2);

    // A refusal takes one round trip, and the wait holds up this node's own announcements.
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromMilliseconds(300);

    // A living node logs each such connection as a stranger's, so it gets only one.
    private readonly HashSet<UniqueAddress> _listening = [];

    private enum Port
    {
        Listening,
        Refusing,
        Unknown,
    }

    public async Task DownAsync(List<KnownMember> known)
    {
        var unreachable = cluster.State.Unreachable;
        _listening.IntersectWith(unreachable.Select(member => member.UniqueAddress));
        Member[] suspects = [.. unreachable.Where(member => IsSuspect(member, known))];
        Port[] ports = await Task.WhenAll(suspects.Select(member => KnockAsync(Endpoint.Of(member.Address))));
        foreach (var (member, port) in suspects.Zip(ports))
        {
            if (port == Port.Listening)
                _listening.Add(member.UniqueAddress);
            if (port != Port.Refusing || cluster.IsTerminated)
                continue;
            log($"{Endpoint.Of(member.Address)} has died, and is downed");
            cluster.Down(member.Address);
        }
    }

    private static async Task<Port> KnockAsync(Endpoint endpoint)
    {
        using var patience = new CancellationTokenSource(ConnectTimeout);
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        try
        {
            await socket.ConnectAsync(endpoint.BareHost, endpoint.Port, patience.Token);
            return Port.Listening;
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            return error is SocketException { SocketErrorCode: SocketError.ConnectionRefused }
                ? Port.Refusing
                : Port.Unknown;
        }
    }

    private bool IsSuspect(Member member, List<KnownMember> known)
    {
        string address = Endpoint.Of(member.Address).ToString();
        bool announces = known.Exists(row => row.Address == address && row.Silence < MinSilence);
        return member.Status != MemberStatus.Down && !announces && !_listening.Contains(member.UniqueAddress);
    }
}
