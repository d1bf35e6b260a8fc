using System.Text.RegularExpressions;
using Akka.Actor;
using Akka.Dispatch;
using Akka.Event;

namespace Pilm.Cluster.Hosting;

/// <summary>Passes Akka's warnings to the node's log, one line each, and a repeated one only now and then.</summary>
internal sealed partial class AkkaLog : ReceiveActor, IRequiresMessageQueue<ILoggerMessageQueueSemantics>
{
    // Some of Akka's warnings go on for paragraphs.
    private const int MaxLineLength = 400;

    // While a node is unreachable, the same warning comes several times a second.
    private const long RepeatAfterMilliseconds = 30_000;

    private readonly HashSet<string> _recent = [];
    private long _recentSince;

    public AkkaLog()
    {
        Receive<InitializeLogger>(_ => Sender.Tell(new LoggerInitialized()));
        Receive<LogEvent>(Write);
    }

    /// <summary>Akka makes its loggers from a type name, so they cannot be handed anything.</summary>
    public static Action<string>? Sink { get; set; }

    // Counts and times differ with each repetition.
    private static string WithoutCounts(string line) => Count().Replace(line, "");

    [GeneratedRegex(@"\[\d+\]|\d+ millis")]
    private static partial Regex Count();

    private void Write(LogEvent entry)
    {
        if (Environment.TickCount64 - _recentSince > RepeatAfterMilliseconds)
        {
            _recent.Clear();
            _recentSince = Environment.TickCount64;
        }
        string text = $"{entry.Message} {entry.Cause?.GetBaseException().Message}";
        string line = text.Split('\n')[0].Trim();
        bool isNew = _recent.Add(WithoutCounts(line));
        if (isNew)
            Sink?.Invoke($"akka: {line[..Math.Min(MaxLineLength, line.Length)]}");
    }
}
