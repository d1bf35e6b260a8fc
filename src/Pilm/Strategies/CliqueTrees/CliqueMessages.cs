using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.CliqueTrees;

/// <summary>What the agents of a clique tree are told, and tell each other.</summary>
internal static class CliqueMessages
{
    public static void Register(Codec codec)
    {
        codec.AddMessage("clique.set-values", SetCliqueValues.Read);
        codec.AddMessage("clique.measure", _ => new MeasureClique());
        codec.AddMessage("clique.measured", CliqueMeasured.Read);
        codec.AddMessage("clique.begin", BeginTreeStep.Read);
        codec.AddMessage("clique.complement", SchurComplement.Read);
        codec.AddMessage("clique.step", SeparatorStep.Read);
        codec.AddMessage("clique.report", SubtreeReport.Read);
        codec.AddMessage("clique.accept", _ => new AcceptTreeStep());
    }
}

/// <summary>A message between agents. These alone count as the method's traffic.</summary>
internal interface ITreeMessage : IMessage
{
    /// <summary>The numbers in it.</summary>
    int Scalars { get; }
}

/// <summary>Take these values for all variables.</summary>
internal sealed record SetCliqueValues(double[] Values) : IRequest<Done>
{
    public static SetCliqueValues Read(BinaryReader reader) => new(reader.ReadArray<double>());

    public void Write(BinaryWriter writer) => writer.WriteArray<double>(Values);
}

/// <summary>Linearise your own terms.</summary>
internal sealed record MeasureClique : IRequest<CliqueMeasured>
{
    public void Write(BinaryWriter writer) { }
}

/// <summary>An agent's share of the fit, and of the gradient and the diagonal of JᵀJ at its free variables.</summary>
internal sealed record CliqueMeasured(Fit Fit, double[] Gradient, double[] Diagonal) : IMessage
{
    public static CliqueMeasured Read(BinaryReader reader) =>
        new(reader.ReadValue<Fit>(), reader.ReadArray<double>(), reader.ReadArray<double>());

    public void Write(BinaryWriter writer)
    {
        writer.WriteValue(Fit);
        writer.WriteArray<double>(Gradient);
        writer.WriteArray<double>(Diagonal);
    }
}

/// <summary>The first pass, down: begin a step with this damping. The root replies for the whole tree.</summary>
internal sealed record BeginTreeStep(double Mu) : IRequest<SubtreeReport>, ITreeMessage
{
    public int Scalars => 1;

    public static BeginTreeStep Read(BinaryReader reader) => new(reader.ReadDouble());

    public void Write(BinaryWriter writer) => writer.Write(Mu);
}

/// <summary>The second pass, up: a subtree's system, reduced to its separator.</summary>
/// <param name="Sender">The subtree's root.</param>
/// <param name="RightSide">The reduced right-hand side.</param>
/// <param name="Matrix">The lower triangle, by columns.</param>
internal sealed record SchurComplement(int Sender, double[] RightSide, double[] Matrix) : ITreeMessage
{
    public int Scalars => 1 + RightSide.Length + Matrix.Length;

    public static SchurComplement Read(BinaryReader reader) =>
        new(reader.ReadInt32(), reader.ReadArray<double>(), reader.ReadArray<double>());

    /// <summary>For a row at or below the diagonal.</summary>
    public double Entry(int row, int column) =>
        Matrix[(long)column * RightSide.Length - (long)column * (column + 1) / 2 + row];

    public void Write(BinaryWriter writer)
    {
        writer.Write(Sender);
        writer.WriteArray<double>(RightSide);
        writer.WriteArray<double>(Matrix);
    }
}

/// <summary>The third pass, down: the step on your separator.</summary>
internal sealed record SeparatorStep(double[] Values) : ITreeMessage
{
    public int Scalars => Values.Length;

    public static SeparatorStep Read(BinaryReader reader) => new(reader.ReadArray<double>());

    public void Write(BinaryWriter writer) => writer.WriteArray<double>(Values);
}

/// <summary>The fourth pass, up: what a subtree found at the end of the step.</summary>
/// <param name="Sender">The subtree's root.</param>
/// <param name="Trial">The sum over its agents.</param>
/// <param name="Traffic">What they sent, this message included.</param>
/// <param name="HasFailed">Whether any of their matrices was not positive definite.</param>
internal sealed record SubtreeReport(int Sender, Trial Trial, Traffic Traffic, bool HasFailed) : ITreeMessage
{
    // The sender, five of the fit, five of the step, two of the traffic, and the flag.
    public int Scalars => 14;

    public static SubtreeReport Read(BinaryReader reader) =>
        new(reader.ReadInt32(), reader.ReadValue<Trial>(), reader.ReadValue<Traffic>(), reader.ReadBoolean());

    public SubtreeReport Including(SubtreeReport child) =>
        new(Sender, Trial + child.Trial, Traffic + child.Traffic, HasFailed || child.HasFailed);

    public void Write(BinaryWriter writer)
    {
        writer.Write(Sender);
        writer.WriteValue(Trial);
        writer.WriteValue(Traffic);
        writer.Write(HasFailed);
    }
}

/// <summary>Move to the end of the step, and reply with the values of your own variables.</summary>
internal sealed record AcceptTreeStep : IRequest<VectorReply>
{
    public void Write(BinaryWriter writer) { }
}
