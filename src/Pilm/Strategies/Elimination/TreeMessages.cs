using Pilm.Distribution;
using Pilm.Model;

namespace Pilm.Strategies.Elimination;

/// <summary>What the nodes of any elimination tree tell each other.</summary>
internal static class TreeMessages
{
    public static void Register(Codec codec)
    {
        codec.AddMessage("tree.complement", SchurComplement.Read);
        codec.AddMessage("tree.step", SeparatorStep.Read);
    }
}

/// <summary>A message between nodes whose size a method may report as its traffic.</summary>
internal interface ITreeMessage : IMessage
{
    /// <summary>The numbers in it.</summary>
    int Scalars { get; }
}

/// <summary>Up: a subtree's system, reduced to its separator.</summary>
/// <param name="Sender">The subtree's root.</param>
/// <param name="RightSide">The reduced right-hand side.</param>
/// <param name="Matrix">The lower triangle, by columns.</param>
internal sealed record SchurComplement(int Sender, double[] RightSide, double[] Matrix) : ITreeMessage
{
    public int Scalars => 1 + RightSide.Length + Matrix.Length;

    public static SchurComplement Read(BinaryReader reader) =>
        new(reader.ReadInt32(), reader.ReadArray<double>(), reader.ReadArray<double>());

    public void Write(BinaryWriter writer)
    {
        writer.Write(Sender);
        writer.WriteArray<double>(RightSide);
        writer.WriteArray<double>(Matrix);
    }
}

/// <summary>Down: the solution on your separator.</summary>
internal sealed record SeparatorStep(double[] Values) : ITreeMessage
{
    public int Scalars => Values.Length;

    public static SeparatorStep Read(BinaryReader reader) => new(reader.ReadArray<double>());

    public void Write(BinaryWriter writer) => writer.WriteArray<double>(Values);
}
