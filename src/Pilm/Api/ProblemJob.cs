using Pilm.Model;

namespace Pilm.Api;

/// <summary>A problem as a program built it. Stored, it holds its kinds' names and numbers, and no code.</summary>
internal sealed class ProblemJob(Problem problem) : Job
{
    public const string FormatName = "problem";

    /// <summary>Only the copies that any problem needs, since its factor may be of any size, or next to none.</summary>
    public const double MemoryPerByte = 4;

    private const int Version = 1;

    public override string Format => FormatName;

    public static ProblemJob Read(Stream stream, KindCatalog kinds)
    {
        Problem problem = BinaryArrays.Decode(stream, "problem", Version, reader => ReadProblem(reader, kinds));
        return IsSound(problem)
            ? new ProblemJob(problem)
            : throw new InvalidDataException("The stored problem is damaged.");
    }

    public override void Write(Stream stream)
    {
        var writer = new BinaryWriter(stream);
        writer.Write(Version);
        writer.WriteArray<int>(problem.Sizes);
        writer.WriteArray<bool>(problem.IsFixed);
        writer.WriteArray<double>(problem.Start);
        writer.WriteList(problem.Batches, batch => batch.Write(writer));
        writer.WriteList(problem.Constraints, batch => batch.Write(writer));
    }

    public override Problem Pose(RunSettings settings, double[] jobState) => problem;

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
