using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Configuration;
using Akka.Serialization;

namespace Pilm.Cluster.Wire;

/// <summary>
/// Stands in for one of Akka's serializers that would construct whatever type the bytes name. It reads only the
/// manifests that its settings in hocon/ list, and hands those to the original.
/// </summary>
internal sealed class GuardedSerializer(ExtendedActorSystem system, Config settings)
    : SerializerWithStringManifest(system)
{
    private readonly IList<string> _admitted = settings.GetStringList("admits", []);
    private readonly Serializer? _original = settings.GetString("original") is { } name
        ? (Serializer?)Activator.CreateInstance(Type.GetType(name, throwOnError: true)!, system)
        : null;

    public override int Identifier { get; } = settings.GetInt("id");

    private Serializer Original =>
        _original ?? throw new SerializationException($"Serializer {Identifier} is closed on a Pilm node.");

    public override string Manifest(object o) => Serialization.ManifestFor(Original, o);

    public override byte[] ToBinary(object obj) => Original.ToBinary(obj);

    public override object FromBinary(byte[] bytes, string manifest)
    {
        if (!_admitted.Contains(manifest))
            throw new SerializationException($"A Pilm node does not read '{manifest}' by serializer {Identifier}.");
        return Original is SerializerWithStringManifest byManifest
            ? byManifest.FromBinary(bytes, manifest)
            : Original.FromBinary(bytes, Type.GetType(manifest));
    }
}
