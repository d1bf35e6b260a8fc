using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// What the nodes of a separator tree are asked besides what every block is, and what they tell each other.
/// </summary>
internal static class HelmertMessages
{
    public static void Register(Codec codec)
    {
        TreeMessages.Register(codec);
        codec.AddMessage("helmert.solve", SolveDamped.Read);
        codec.AddMessage("helmert.factorise", FactoriseNode.Read);
        codec.AddReply<bool>("helmert.is-definite");
        codec.AddMessage("helmert.gradient", _ => new ReportGradient());
        codec.AddMessage("helmert.substitute", SubstituteNode.Read);
        codec.AddMessage("helmert.inverse", SeparatorInverse.Read);
        codec.AddMessage("helmert.cofactors", NodeCofactors.Read);
        codec.AddMessage("helmert.share", SubtreeShare.Read);
    }
}

/// <summary>Work out the step for this damping, and reply whether your pivots were positive.</summary>
internal sealed record SolveDamped(BlockDamping Damping) : IRequest<Reply<bool>>
{
    public static SolveDamped Read(BinaryReader reader) => new(BlockDamping.Read(reader));

    public void Write(BinaryWriter writer) => Damping.Write(writer);
}

/// <summary>Factorise, and reply whether your pivots were positive.</summary>
/// <param name="Regularisation">Of all unknowns.</param>
/// <param name="Damping">Of your own ones, or empty.</param>
internal sealed record FactoriseNode(Regularisation Regularisation, double[] Damping) : IRequest<Reply<bool>>
{
    public static FactoriseNode Read(BinaryReader reader) =>
        new(reader.ReadValue<Regularisation>(), reader.ReadArray<double>());

    public void Write(BinaryWriter writer)
    {
        writer.WriteValue(Regularisation);
        writer.WriteArray<double>(Damping);
    }
}

/// <summary>Reply with the gradient at your own variables, where you last factorised.</summary>
internal sealed record ReportGradient : IRequest<VectorReply>
{
    public void Write(BinaryWriter writer) { }
}

/// <summary>Solve with the last factor. The right-hand side and the reply are at your own variables.</summary>
internal sealed record SubstituteNode(double[] RightSide) : IRequest<VectorReply>
{
    public static SubstituteNode Read(BinaryReader reader) => new(reader.ReadArray<double>());

    public void Write(BinaryWriter writer) => writer.WriteArray<double>(RightSide);
}

/// <summary>
/// Down: the lower triangle of the inverse on your separator. The root's is empty, and begins the pass.
/// </summary>
internal sealed record SeparatorInverse(double[] Matrix) : IRequest<NodeCofactors>
{
    public static SeparatorInverse Read(BinaryReader reader) => new(reader.ReadArray<double>());

    public void Write(BinaryWriter writer) => writer.WriteArray<double>(Matrix);
}

/// <summary>Of a node's own variables, its terms and its wanted pairs.</summary>
internal sealed record NodeCofactors(Cofactors Cofactors) : IMessage
{
    public static NodeCofactors Read(BinaryReader reader) =>
        new(
            new Cofactors(
                reader.ReadArray<double>(),
                reader.ReadList(reader.ReadArray<double>),
                reader.ReadList(reader.ReadArray<double>)
            )
            {
                OfPairs = reader.ReadArray<double>(),
            }
        );

    public void Write(BinaryWriter writer)
    {
        writer.WriteArray<double>(Cofactors.OfVariables);
        writer.WriteList(Cofactors.OfTerms, hats => writer.WriteArray<double>(hats));
        writer.WriteList(Cofactors.Residuals, residuals => writer.WriteArray<double>(residuals));
        writer.WriteArray<double>(Cofactors.OfPairs);
    }
}

/// <summary>Up: what a subtree adds on its separator. Whatever the request in hand has no use for is empty.</summary>
internal sealed record SubtreeShare(SchurComplement Complement) : IMessage
{
    public double[] Gradient { get; init; } = [];

    /// <summary>Of JᵀJ.</summary>
    public double[] Diagonal { get; init; } = [];

    /// <summary>For each variable; see <see cref="LocalDamping"/>.</summary>
    public double[] MissedCurvature { get; init; } = [];

    public static SubtreeShare Read(BinaryReader reader) =>
        new(SchurComplement.Read(reader))
        {
            Gradient = reader.ReadArray<double>(),
            Diagonal = reader.ReadArray<double>(),
            MissedCurvature = reader.ReadArray<double>(),
        };

    public void Write(BinaryWriter writer)
    {
        Complement.Write(writer);
        writer.WriteArray<double>(Gradient);
        writer.WriteArray<double>(Diagonal);
        writer.WriteArray<double>(MissedCurvature);
    }
}
