using Npgsql;

namespace Pilm.Cluster.Storage;

/// <summary>
/// The servers of an address, and which of them takes writes. Npgsql can choose too, but would try a silent server
/// again before every statement, since it remembers no timeout that it has not tried to cancel.
/// </summary>
internal sealed class PostgresServers
{
    private readonly NpgsqlDataSource[] _servers;
    private readonly Lock _gate = new();
    private Task _searching = Task.CompletedTask;
    private volatile int _current;

    /// <summary>Of several, it looks for the primary at once.</summary>
    public PostgresServers(NpgsqlDataSource[] servers)
    {
        _servers = servers;
        if (servers.Length > 1)
            Search();
    }

    public NpgsqlDataSource Current => _servers[_current];

    /// <summary>For after a failure. Until another has been found, calls go where they went.</summary>
    public void SearchAgain()
    {
        lock (_gate)
        {
            if (_servers.Length > 1 && _searching.IsCompleted)
                _searching = Threads.Start(Search);
        }
    }

    private static bool TakesWrites(NpgsqlDataSource server)
    {
        try
        {
            using NpgsqlCommand command = server.CreateCommand("SHOW transaction_read_only");
            return command.ExecuteScalar() is "off";
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The calls to the current server tell what is wrong.
            return false;
        }
    }

    // The current one comes first, so that no node goes back to an old primary which has returned.
    private void Search()
    {
        foreach (int index in Enumerable.Range(_current, _servers.Length).Select(turn => turn % _servers.Length))
        {
            if (TakesWrites(_servers[index]))
            {
                _current = index;
                return;
            }
            _servers[index].Clear();
        }
    }
}
