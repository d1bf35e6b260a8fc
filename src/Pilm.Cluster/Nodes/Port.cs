using System.Net.Sockets;

namespace Pilm.Cluster.Nodes;

internal enum PortState
{
    Listening,
    Refusing,
    Unknown,
}

/// <summary>Asks a member's machine about its port. A living node logs each such connection as a stranger's.</summary>
internal static class Port
{
    public static async Task<PortState> KnockAsync(Endpoint endpoint, TimeSpan timeout)
    {
        using var patience = new CancellationTokenSource(timeout);
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        try
        {
            await socket.ConnectAsync(endpoint.BareHost, endpoint.Port, patience.Token);
            return PortState.Listening;
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            return error is SocketException { SocketErrorCode: SocketError.ConnectionRefused }
                ? PortState.Refusing
                : PortState.Unknown;
        }
    }
}
