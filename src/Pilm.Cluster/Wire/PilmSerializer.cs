using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;

namespace Pilm.Cluster.Wire;

/// <summary>Writes what nodes send each other, and a master's events and snapshots.</summary>
internal sealed class PilmSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    /// <summary>It is stored with every event and snapshot, as are the next two, so none of them changes.</summary>
    public const int Id = 7461;
    public const string EventManifest = "event.1";
    public const string PointerManifest = "pointer.1";

    private static readonly WireFormat[] Formats =
    [
        .. NodeMessageFormats.All,
        WireFormat.Of(EventManifest, (RunEvent happened) => happened.ToBytes(), _ => throw Unknown(EventManifest)),
        WireFormat.Of(PointerManifest, pointer => pointer.ToBytes(), CheckpointPointer.Read),
    ];

    public override int Identifier => Id;

    public override string Manifest(object o) => FormatOf(o).Manifest;

    public override byte[] ToBinary(object obj) => FormatOf(obj).Write(obj);

    public override object FromBinary(byte[] bytes, string manifest) =>
        Array.Find(Formats, format => format.Manifest == manifest)?.Read(bytes) ?? throw Unknown(manifest);

    private static WireFormat FormatOf(object message) =>
        Array.Find(Formats, format => format.Type == message.GetType()) ?? throw Unknown(message.GetType().Name);

    private static SerializationException Unknown(string what) => new($"'{what}' is not a message of this release.");
}

/// <summary>How one type is written and read, and the name under which its bytes travel.</summary>
internal sealed record WireFormat(Type Type, string Manifest, Func<object, byte[]> Write, Func<byte[], object> Read)
{
    public static WireFormat Of<T>(string manifest, Func<T, byte[]> write, Func<byte[], T> read)
        where T : class => new(typeof(T), manifest, message => write((T)message), read);
}
