using Akka.Configuration;
using Akka.Persistence.Sql;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Hosting;

/// <summary>Puts the files in hocon/ together with what is known only at run time.</summary>
internal static class Hocon
{
    public static Config Resource(string name)
    {
        using var reader = new StreamReader(typeof(Hocon).Assembly.GetManifestResourceStream(name)!);
        return ConfigurationFactory.ParseString(reader.ReadToEnd());
    }

    public static Config Shared(Database database, int threads)
    {
        string provider = database.IsPostgres ? "PostgreSQL.15" : "SQLite.MS";
        string store = $"{{ provider-name = \"{provider}\", connection-string = {Quote(database.ConnectionString)} }}";
        string text = $"""
            akka.persistence.journal.sql {store}
            akka.persistence.snapshot-store.sql {store}
            pilm.compute-dispatcher.dedicated-thread-pool.thread-count = {threads}
            """;
        return ConfigurationFactory
            .ParseString(text)
            .WithFallback(Resource("pilm.conf"))
            .WithFallback(SqlPersistence.DefaultConfiguration);
    }

    /// <summary>Escapes all but letters and digits, so that no path or password can be read as HOCON.</summary>
    public static string Quote(string text) => $"\"{string.Concat(text.Select(Escape))}\"";

    private static string Escape(char c) => char.IsAsciiLetterOrDigit(c) ? c.ToString() : $"\\u{(int)c:x4}";
}
