using Akka.Actor;
using Akka.Serialization;
using Pilm.Distribution;
using Pilm.Model;

namespace Pilm.Benchmarks.Delivery;

/// <summary>One copy each way and no envelope, so that Akka.Delivery pays for nothing of ours.</summary>
internal sealed class ParcelSerializer(ExtendedActorSystem system) : Serializer(system)
{
    public static SerializationSetup Setup { get; } =
        SerializationSetup.Create(system =>
            [SerializerDetails.Create("parcel", new ParcelSerializer(system), [typeof(Parcel)])]
        );

    // Any number that neither Akka nor the node's own serializer has.
    public override int Identifier => 7462;

    public override bool IncludeManifest => false;

    public static int SizeOf(VectorReply message) => sizeof(int) + message.Values.Length * sizeof(double);

    public override byte[] ToBinary(object obj)
    {
        var parcel = (Parcel)obj;
        byte[] bytes = GC.AllocateUninitializedArray<byte>(parcel.Messages.Sum(SizeOf));
        using var writer = new BinaryWriter(new MemoryStream(bytes));
        foreach (VectorReply message in parcel.Messages)
            writer.WriteArray<double>(message.Values);
        return bytes;
    }

    public override object FromBinary(byte[] bytes, Type type)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        List<VectorReply> messages = [];
        while (reader.BaseStream.Position < bytes.Length)
            messages.Add(new VectorReply(reader.ReadArray<double>()));
        return new Parcel(messages);
    }
}
