using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;

namespace Pilm.Cluster.Hosting;

/// <summary>Puts the files in hocon/ together with what is known only at run time.</summary>
internal static class Hocon
{
    public static Config Resource(string name)
    {
        using var reader = new StreamReader(typeof(Hocon).Assembly.GetManifestResourceStream(name)!);
        return ConfigurationFactory.ParseString(reader.ReadToEnd());
    }

    public static Config Shared(int threads) =>
        ConfigurationFactory
            .ParseString($"pilm.compute-dispatcher.dedicated-thread-pool.thread-count = {threads}")
            .WithFallback(Resource("pilm.conf"));

    public static ActorSystem StartSystem(string name, Config config, params Setup[] setups) =>
        ActorSystem.Create(name, ActorSystemSetup.Create([BootstrapSetup.Create().WithConfig(config), .. setups]));

    /// <summary>Escapes all but letters and digits, so that no name can be read as HOCON.</summary>
    public static string Quote(string text) => $"\"{string.Concat(text.Select(Escape))}\"";

    private static string Escape(char c) => char.IsAsciiLetterOrDigit(c) ? c.ToString() : $"\\u{(int)c:x4}";
}
