using System.Globalization;
using System.Text.RegularExpressions;
using Npgsql;

namespace Pilm.Cluster.Storage;

/// <summary>Turns a URL in libpq's form into settings for Npgsql. No refusal quotes a value.</summary>
internal static partial class PostgresUrl
{
    public const string ApplicationName = "pilm";

    private const string DefaultPort = "5432";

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

    // Where Npgsql has another name than libpq. Its own names are taken too.
    private static readonly Dictionary<string, string> Keywords = new()
    {
        ["dbname"] = "Database",
        ["user"] = "Username",
        ["application_name"] = "Application Name",
        ["channel_binding"] = "Channel Binding",
        ["client_encoding"] = "Client Encoding",
        ["connect_timeout"] = "Timeout",
        ["gssencmode"] = "GSS Encryption Mode",
        ["keepalives_idle"] = "TCP Keepalive Time",
        ["keepalives_interval"] = "TCP Keepalive Interval",
        ["krbsrvname"] = "Kerberos Service Name",
        ["require_auth"] = "Require Auth",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["sslrootcert"] = "Root Certificate",
    };

    /// <summary>The settings for each of its servers. Null if it is no such URL.</summary>
    public static NpgsqlConnectionStringBuilder[]? ToServers(string url)
    {
        if (UrlForm().Match(url) is not { Success: true } match)
            return null;
        string? Part(string name) => Uri.UnescapeDataString(match.Groups[name].Value) is [_, ..] part ? part : null;

        NpgsqlConnectionStringBuilder settings = Defaults();
        settings.Database = Part("database");
        settings.Username = Part("user");
        settings.Password = Part("password");
        settings.Host = Part("hosts");
        string? ports = null;
        foreach (string option in match.Groups["options"].Value.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            string[] nameAndValue = Array.ConvertAll(option.Split('=', 2), Uri.UnescapeDataString);
            if (nameAndValue[0].Equals("port", StringComparison.OrdinalIgnoreCase))
                ports = nameAndValue[^1];
            else
                SetOption(settings, nameAndValue[0], nameAndValue[^1]);
        }
        if (string.IsNullOrEmpty(settings.Host))
            throw new InputException("The store's address names no host.");
        return ServersOf(settings, ports?.Split(','));
    }

    private static NpgsqlConnectionStringBuilder Defaults() =>
        new()
        {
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

    private static (string Host, string Port) Split(string server) =>
        ServerForm().Match(server) is { Success: true } match
            ? (match.Groups["host"].Value, match.Groups["port"].Value)
            : (server, "");

    // A port in the options stands for all servers, or there is one for each.
    private static NpgsqlConnectionStringBuilder[]? ServersOf(NpgsqlConnectionStringBuilder settings, string[]? ports)
    {
        string[] names = settings.Host!.Split(',');
        if (ports is { Length: > 1 } && ports.Length != names.Length)
            return null;
        var servers = new NpgsqlConnectionStringBuilder[names.Length];
        foreach (var (index, (host, ownPort)) in Array.ConvertAll(names, Split).Index())
        {
            string given = ports?[index % ports.Length] ?? ownPort;
            if (!ushort.TryParse(given == "" ? DefaultPort : given, CultureInfo.InvariantCulture, out ushort port))
                return null;
            if (port == 0 || !(Path.IsPathRooted(host) || Uri.CheckHostName(host) != UriHostNameType.Unknown))
                return null;
            servers[index] = new(settings.ConnectionString) { Host = host, Port = port };

            // Npgsql takes this only for a list of its own.
            servers[index].Remove("Target Session Attributes");
        }
        return servers;
    }

    private static void SetOption(NpgsqlConnectionStringBuilder settings, string name, string value)
    {
        switch (name, value)
        {
            // A node always takes the one server that it can write to, and never waits without a bound.
            case ("target_session_attrs", "any" or "read-write" or "primary"):
            case ("load_balance_hosts", "disable" or "random"):
            case ("connect_timeout", "0"):
            case ("fallback_application_name", _):
                break;
            case ("target_session_attrs", _):
                throw new InputException("A node writes to the store, so target_session_attrs must be read-write.");
            case ("sslrootcert", "system"):
                settings.SslMode = SslMode.VerifyFull;
                break;
            case ("keepalives", "0" or "1"):
                settings.TcpKeepAlive = value == "1";
                break;
            case ("sslmode", _):
                Set(settings, name, value.Replace("-", "", StringComparison.Ordinal));
                break;
            case ("require_auth", _):
                Set(settings, name, value.Replace("scram-sha-256", "ScramSHA256", StringComparison.Ordinal));
                break;
            default:
                Set(settings, name, value);
                break;
        }
    }

    private static void Set(NpgsqlConnectionStringBuilder settings, string name, string value)
    {
        try
        {
            settings[Keywords.GetValueOrDefault(name, name)] = value;
        }
        catch (ArgumentException)
        {
            throw new InputException($"The store's option '{name}' is unknown or has a wrong value.");
        }
    }

    [GeneratedRegex(
        "^(?i:postgres(ql)?)://((?<user>[^:@/]*)(:(?<password>[^/]*))?@)?(?<hosts>[^/?@]*)"
            + @"(/(?<database>[^?@]*))?(\?(?<options>.*))?$"
    )]
    private static partial Regex UrlForm();

    [GeneratedRegex(@"^(\[(?<host>[^\]]*)\]|(?<host>[^:]*))(:(?<port>[^:]*))?$")]
    private static partial Regex ServerForm();
}
