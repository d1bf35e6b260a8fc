using Pilm.Distribution;

namespace Pilm.Strategies.Elimination;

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
internal record SchurComplement(int Sender, double[] RightSide, double[] Matrix) : ITreeMessage
{
    public int Scalars => 1 + RightSide.Length + Matrix.Length;
}

/// <summary>Down: the solution on your separator.</summary>
internal sealed record SeparatorStep(double[] Values) : ITreeMessage
{
    public int Scalars => Values.Length;
}
