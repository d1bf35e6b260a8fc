using Akka.Actor;
using Akka.Dispatch;
using Akka.Event;

namespace Pilm.Cluster.Hosting;

/// <summary>Passes Akka's warnings to the node's log, one line each, and a repeated one only now and then.</summary>
internal sealed class AkkaLog : ReceiveActor, IRequiresMessageQueue<ILoggerMessageQueueSemantics>
{
    private const int LongestLine = 400;
    private const long RepeatAfterMilliseconds = 30_000;

    private readonly HashSet<string> _recent = [];
    private long _recentSince;

    public AkkaLog()
    {
        Receive<InitializeLogger>(_ => Sender.Tell(new LoggerInitialized()));
        Receive<LogEvent>(entry =>
        {
            if (Environment.TickCount64 - _recentSince > RepeatAfterMilliseconds)
            {
                _recent.Clear();
                _recentSince = Environment.TickCount64;
            }
            string line = $"{entry.Message} {entry.Cause?.GetBaseException().Message}".Split('\n')[0].Trim();
            if (_recent.Add(line))
                Sink?.Invoke($"akka: {line[..Math.Min(LongestLine, line.Length)]}");
        });
    }

    /// <summary>Akka makes its loggers from a type name, so they cannot be handed anything.</summary>
    public static Action<string>? Sink { get; set; }
}
