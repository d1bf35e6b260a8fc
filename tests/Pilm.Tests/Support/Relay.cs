using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Pilm.Tests.Support;

public enum LinkState
{
    Open,

    /// <summary>Connections stay up and new ones are accepted, but no byte passes.</summary>
    Silent,

    /// <summary>Every connection is closed at once.</summary>
    Refusing,
}

/// <summary>Stands for the network in front of a port of this test's, on loopback.</summary>
internal sealed class Relay : IDisposable
{
    private const int BufferBytes = 8 << 10;

    private readonly TcpListener _listener = new(IPAddress.Loopback, Running.FreePort());
    private readonly ConcurrentBag<TcpClient> _connections = [];
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly int _target;
    private readonly Lock _gate = new();
    private TimeSpan _busyUntil;
    private volatile LinkState _state;
    private int _callsHeld;

    public Relay(int target)
    {
        _target = target;
        _listener.Start();
        _ = AcceptAsync();
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>Shared by all connections, in both directions.</summary>
    public double BitsPerSecond { get; set; } = double.PositiveInfinity;

    /// <summary>Whether a caller has reached the target during a silence, and waits for an answer.</summary>
    public bool HoldsCall => Volatile.Read(ref _callsHeld) > 0;

    public void Become(LinkState state)
    {
        _state = state;
        while (state == LinkState.Refusing && _connections.TryTake(out TcpClient? connection))
            connection.Dispose();
    }

    public void Dispose()
    {
        _listener.Dispose();
        Become(LinkState.Refusing);
    }

    private static bool IsClosing(Exception error) =>
        error is IOException or SocketException or InvalidOperationException;

    private async Task AcceptAsync()
    {
        try
        {
            while (true)
                _ = ServeAsync(await _listener.AcceptTcpClientAsync());
        }
        catch (Exception error) when (IsClosing(error))
        {
            // The test is over.
        }
    }

    private async Task ServeAsync(TcpClient caller)
    {
        using TcpClient near = caller;
        using var far = new TcpClient { NoDelay = true };
        near.NoDelay = true;
        _connections.Add(near);
        try
        {
            if (_state == LinkState.Refusing)
                return;
            await far.ConnectAsync(IPAddress.Loopback, _target);
            if (_state == LinkState.Silent)
                Interlocked.Increment(ref _callsHeld);
            await Task.WhenAny(
                PassAsync(near.GetStream(), far.GetStream()),
                PassAsync(far.GetStream(), near.GetStream())
            );
        }
        catch (Exception error) when (IsClosing(error))
        {
            // Both sides are closed, as by a real fault.
        }
    }

    private async Task PassAsync(Stream from, Stream to)
    {
        var buffer = new byte[BufferBytes];
        while (true)
        {
            int count = await from.ReadAsync(buffer);
            while (_state == LinkState.Silent)
                await Task.Delay(50);
            if (count == 0)
                return;
            await Task.Delay(TimeToSend(count));
            await to.WriteAsync(buffer.AsMemory(0, count));
        }
    }

    private TimeSpan TimeToSend(int bytes)
    {
        lock (_gate)
        {
            TimeSpan now = _clock.Elapsed;
            _busyUntil = (_busyUntil > now ? _busyUntil : now) + TimeSpan.FromSeconds(8 * bytes / BitsPerSecond);
            return _busyUntil - now;
        }
    }
}
