using Google.Protobuf;

namespace Pilm.Cluster.Wire;

/// <summary>A master's events as they are stored.</summary>
internal static class EventFormat
{
    public static byte[] Write(RunEvent happened) =>
        new Proto.RunEvent { Kind = (int)happened.Kind, Iteration = happened.Iteration }.ToByteArray();

    /// <summary>A recovery needs only an event's number, so a damaged one does not stop it.</summary>
    public static RunEvent Read(byte[] bytes)
    {
        try
        {
            var happened = Proto.RunEvent.Parser.ParseFrom(bytes);
            return new RunEvent((RunEventKind)happened.Kind, happened.Iteration);
        }
        catch (InvalidProtocolBufferException)
        {
            return new RunEvent(RunEventKind.Unreadable, Iteration: 0);
        }
    }
}
