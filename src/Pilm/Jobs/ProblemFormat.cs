using Pilm.Model;
using Pilm.Model.Domains;

namespace Pilm.Jobs;

/// <summary>A stored problem. It holds its kinds' names and numbers, and no code.</summary>
internal static class ProblemFormat
{
    public const string Name = "problem";

    /// <summary>Only the copies that any problem needs, since its factor may be of any size, or next to none.</summary>
    public const double MemoryPerByte = 4;

    // Version 2 adds the domains.
    private const int Version = 2;

    public static ProgramJob Read(Stream stream, KindCatalog kinds)
    {
        var (problem, domains) = BinaryArrays.Decode(stream, Name, Version, (reader, version) =>
            (
                ReadProblem(reader, kinds),
                version == 1 ? [] : reader.ReadList(() => reader.ReadBoolean() ? Domain.Read(reader) : null)
            )
        );
        bool domainsFit =
            domains.Length == 0
            || (
                domains.Length == problem.VariableCount
                && domains.Zip(problem.Sizes).All(v => v.First is null || v.First.Size == v.Second)
            );
        return IsSound(problem) && domainsFit
            ? new ProgramJob(problem, domains)
            : throw new InvalidDataException("The stored problem is damaged.");
    }

    public static void Write(Stream stream, Problem problem, Domain?[] domains)
    {
        var writer = new BinaryWriter(stream);
        writer.Write(Version);
        writer.WriteArray<int>(problem.Sizes);
        writer.WriteArray<bool>(problem.IsFixed);
        writer.WriteArray<double>(problem.Start);
        writer.WriteList(problem.Batches, batch => batch.Write(writer));
        writer.WriteList(problem.Constraints, batch => batch.Write(writer));
        writer.WriteList(domains, domain =>
        {
            writer.Write(domain is not null);
            domain?.Write(writer);
        });
    }

    private static Problem ReadProblem(BinaryReader reader, KindCatalog kinds)
    {
        int[] sizes = reader.ReadArray<int>();
        bool[] isFixed = reader.ReadArray<bool>();
        double[] start = reader.ReadArray<double>();
        TermBatch[] batches = kinds.ReadBatches(reader);
        return new Problem(sizes, isFixed, start, batches) { Constraints = kinds.ReadBatches(reader) };
    }

    // The kernels trust every index.
    private static bool IsSound(Problem problem) =>
        problem.Sizes.All(size => size > 0)
        && problem.IsFixed.Length == problem.VariableCount
        && problem.Start.Length == problem.Offset[^1]
        && problem.Batches.Concat(problem.Constraints).All(batch => IsSound(batch, problem.Sizes));

    private static bool IsSound(TermBatch batch, int[] sizes)
    {
        ResidualKind kind = batch.Kind;
        if (kind.Arity <= 0 || kind.Rows <= 0 || batch.Variables.Length % kind.Arity != 0)
            return false;
        if (batch.Data.Length != (long)batch.Count * kind.DataLength)
            return false;
        for (int term = 0; term < batch.Count; term++)
        {
            ReadOnlySpan<int> variables = batch.VariablesOf(term);
            for (int slot = 0; slot < variables.Length; slot++)
            {
                int v = variables[slot];
                if (v < 0 || v >= sizes.Length || sizes[v] != kind.Sizes[slot] || variables.Count(v) > 1)
                    return false;
            }
        }
        return true;
    }
}
