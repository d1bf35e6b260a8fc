using Pilm.Methods;

namespace Pilm.Model;

/// <summary>A problem as a program built it. Stored, it holds its kinds' names and numbers, and no code.</summary>
internal sealed class ProblemJob(Problem problem) : Job
{
    public const string FormatName = "problem";

    private const int Version = 1;

    public override string Format => FormatName;

    public static ProblemJob Read(Stream stream, Catalog catalog)
    {
        Problem read = BinaryArrays.Decode(stream, "problem", Version, reader => new Problem(
            reader.ReadArray<int>(),
            reader.ReadArray<bool>(),
            reader.ReadArray<double>(),
            reader.ReadList(() => catalog.ReadBatch(reader))
        )
        {
            Constraints = reader.ReadList(() => catalog.ReadBatch(reader)),
        });

        // The kernels trust every index.
        bool isSound =
            read.Sizes.All(size => size > 0)
            && read.IsFixed.Length == read.VariableCount
            && read.Start.Length == read.Offset[^1]
            && read.Batches.Concat(read.Constraints).All(batch => Fits(batch, read.Sizes));
        return isSound ? new ProblemJob(read) : throw new InvalidDataException("The stored problem is damaged.");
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

    private static bool Fits(TermBatch batch, int[] sizes) =>
        batch.Kind is { Arity: > 0, Rows: > 0 }
        && batch.Variables.Length % batch.Kind.Arity == 0
        && batch.Data.Length == (long)batch.Count * batch.Kind.DataLength
        && batch
            .Variables.Index()
            .All(slot =>
                (uint)slot.Item < sizes.Length
                && sizes[slot.Item] == batch.Kind.Sizes[slot.Index % batch.Kind.Arity]
                && batch.VariablesOf(slot.Index / batch.Kind.Arity).Count(slot.Item) == 1
            );
}
