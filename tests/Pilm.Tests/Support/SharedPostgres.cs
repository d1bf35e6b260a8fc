using Pilm.Cluster.Storage;

namespace Pilm.Tests.Support;

/// <summary>One server for the tests of a class that do not crash it. Each gets an empty database there.</summary>
public sealed class SharedPostgres : IDisposable
{
    // A fixture is made even if all of its tests are skipped.
    private readonly Lazy<PostgresServer> _server = new(() => new PostgresServer());

    /// <summary>Returns its address.</summary>
    public string NewDatabase()
    {
        string name = $"test_{Guid.NewGuid():N}";
        var first = Database.FromUrl(_server.Value.Url);
        first.Execute($"CREATE DATABASE {name}");
        first.Close();
        return _server.Value.UrlOf(name);
    }

    public void Dispose()
    {
        if (_server.IsValueCreated)
            _server.Value.Dispose();
    }
}
