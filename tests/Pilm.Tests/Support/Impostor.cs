using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Support;

/// <summary>Keeps announcing a member in a store. Its port is this test's, and nothing answers there.</summary>
internal sealed class Impostor : IDisposable
{
    private readonly ManualResetEventSlim _stop = new();
    private readonly Relay _port = new(target: 0);
    private readonly Task _announcing;

    public Impostor(Database database, string release)
    {
        _port.Become(LinkState.Refusing);
        var presence = new Presence(database);
        var member = new Announcement($"127.0.0.1:{_port.Port}", release, Build.Arithmetic, Memory: 1L << 40);
        presence.Announce(member);
        _announcing = Threads.Start(() =>
        {
            while (!_stop.Wait(TimeSpan.FromMilliseconds(300)))
                presence.Announce(member);
            presence.Withdraw(member.Address);
        });
    }

    public void Dispose()
    {
        _stop.Set();
        _announcing.Wait();
        _stop.Dispose();
        _port.Dispose();
    }
}
