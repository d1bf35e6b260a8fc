using Npgsql;

namespace Pilm.Cluster.Storage;

/// <summary>Turns a URL in libpq's form into settings for Npgsql.</summary>
internal static class PostgresUrl
{
    public const string ApplicationName = "pilm";

    private const int DefaultPort = 5432;

    // Short, so that a node soon notices that the server is away.
    private const int ConnectTimeoutSeconds = 5;

    // A small statement takes milliseconds. This much silence means a cut, of which nothing else would tell.
    private const int StatementTimeoutSeconds = 15;

    // Npgsql's value for closing a silent connection at once, without asking the server on another to cancel.
    private const int NoCancellation = -1;

    // Several nodes must fit within PostgreSQL's default of 100 connections.
    private const int MaxPoolSize = 16;

    // With Npgsql's 8 KiB, a part of a large value takes over a hundred system calls.
    private const int BufferBytes = 128 << 10;

    public static bool Matches(Uri url) => url.Scheme is "postgresql" or "postgres" && url.AbsolutePath.Length > 1;

    public static NpgsqlConnectionStringBuilder ToSettings(Uri url)
    {
        string[] credentials = url.UserInfo.Split(':', 2);
        var builder = new NpgsqlConnectionStringBuilder
        {
            Host = url.IdnHost,
            Port = url.Port > 0 ? url.Port : DefaultPort,
            Database = Uri.UnescapeDataString(url.AbsolutePath[1..]),
            Username = credentials[0] == "" ? null : Uri.UnescapeDataString(credentials[0]),
            Password = credentials.Length > 1 ? Uri.UnescapeDataString(credentials[1]) : null,
            Timeout = ConnectTimeoutSeconds,
            CommandTimeout = StatementTimeoutSeconds,
            CancellationTimeout = NoCancellation,
            ApplicationName = ApplicationName,
            MaxPoolSize = MaxPoolSize,
            NoResetOnClose = true,
            ReadBufferSize = BufferBytes,
            WriteBufferSize = BufferBytes,
            GssEncryptionMode = GssEncryptionMode.Disable,
        };
        foreach (string option in url.Query.TrimStart('?').Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            string[] nameAndValue = option.Split('=', 2);
            SetOption(builder, nameAndValue[0], Uri.UnescapeDataString(nameAndValue[^1]));
        }
        return builder.Host is null or "" ? throw new InputException("The store's address names no host.") : builder;
    }

    // Npgsql spells two of libpq's options differently.
    private static void SetOption(NpgsqlConnectionStringBuilder builder, string name, string value)
    {
        string keyword = name == "sslrootcert" ? "Root Certificate" : name;
        try
        {
            builder[keyword] = name == "sslmode" ? value.Replace("-", "", StringComparison.Ordinal) : value;
        }
        catch (ArgumentException)
        {
            throw new InputException($"The store's option '{name}' is unknown or has a wrong value.");
        }
    }
}
