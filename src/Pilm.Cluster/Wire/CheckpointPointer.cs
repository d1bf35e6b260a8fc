using System.Text;

namespace Pilm.Cluster.Wire;

/// <summary>A master's snapshot: the generation of its newest whole checkpoint, stored in decimal digits.</summary>
internal sealed record CheckpointPointer(long Generation)
{
    /// <summary>Damaged bytes point beyond every checkpoint, so that the newest sound one is used.</summary>
    public static CheckpointPointer Read(byte[] bytes) =>
        new(long.TryParse(bytes, out long generation) ? generation : long.MaxValue);

    public byte[] ToBytes() => Encoding.ASCII.GetBytes($"{Generation}");
}
