using System.Security.Cryptography;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;

namespace Pilm.UserProblems;

/// <summary>The last state of a library's run, in a file that is replaced whole. Its checksum comes last.</summary>
internal sealed class CheckpointFile(string path, PosedProblem posed, RunSettings settings)
{
    // In version 1 the method's state is bare numbers.
    private const int Version = 2;

    // Another processor or runtime may round the same residuals differently.
    private const double CostTolerance = 1e-9;

    // A residual's data may lie anywhere in the program, so the cost at the start stands in for it.
    private readonly double _startCost = StartCostOf(posed);
    private readonly byte[] _shape = ShapeOf(posed);
    private readonly string _method =
        $"{settings.Strategy} {settings.JacobiScaling} {settings.LinearSolver} {settings.Blocks}";

    /// <summary>Null if there is nothing to go on from.</summary>
    /// <exception cref="InvalidDataException">It is damaged, or holds another problem's unfinished run.</exception>
    public SolverState? Read()
    {
        if (!File.Exists(path))
            return null;

        byte[] bytes = File.ReadAllBytes(path);
        int length = bytes.Length - SHA256.HashSizeInBytes;
        if (length < 0 || !SHA256.HashData(bytes.AsSpan(0, length)).SequenceEqual(bytes.AsSpan(length..)))
            throw new InvalidDataException($"{path} is damaged, or is no checkpoint. Delete it to start again.");

        var (shape, startCost, method, tolerance, state) = BinaryArrays.Decode(
            new MemoryStream(bytes, 0, length),
            $"checkpoint {path}",
            Version,
            (reader, version) =>
                (
                    reader.ReadArray<byte>(),
                    reader.ReadDouble(),
                    reader.ReadString(),
                    reader.ReadOptional<double>(),
                    StateFormat.Read(reader, version)
                )
        );
        if (!shape.SequenceEqual(_shape) || !(Math.Abs(startCost - _startCost) <= CostTolerance * startCost))
        {
            return state.Status == Status.Running
                ? throw new InvalidDataException(
                    $"{path} holds the unfinished run of another problem, or of another start. "
                        + "Delete it to start again."
                )
                : null;
        }

        bool isSameRun = method == _method && tolerance == settings.Tolerance;
        return isSameRun ? state
            : state.Status == Status.Failed ? null
            : state.BeginStage(state.Stage);
    }

    public void Write(SolverState state)
    {
        string draft = $"{path}.part";
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        using (var file = new FileStream(draft, FileMode.Create, FileAccess.ReadWrite))
        {
            var writer = new BinaryWriter(file);
            writer.Write(Version);
            writer.WriteArray<byte>(_shape);
            writer.Write(_startCost);
            writer.Write(_method);
            writer.WriteOptional(settings.Tolerance);
            StateFormat.Write(writer, state);
            file.Position = 0;
            writer.Write(SHA256.HashData(file));
            file.Flush(flushToDisk: true);
        }
        File.Move(draft, path, overwrite: true);
    }

    private static double StartCostOf(PosedProblem posed) =>
        Fit.Of(
            [.. GraduatedLoss.Final(posed.Problem), .. posed.Problem.Constraints],
            posed.Problem.Offset,
            posed.Problem.Start
        ).Cost;

    private static byte[] ShapeOf(PosedProblem posed)
    {
        Problem given = posed.Problem;
        Problem solved = posed.Job.General().Problem;
        using var bytes = new MemoryStream();
        var writer = new BinaryWriter(bytes);
        writer.WriteArray<int>(solved.Sizes);
        writer.WriteArray<bool>(solved.IsFixed);
        writer.WriteArray<double>(given.Start);
        writer.WriteArray<double>([
            .. solved.Bounds.SelectMany(bound => (double[])[bound.Unknown, bound.Lower, bound.Upper]),
        ]);
        writer.WriteArray<int>([.. solved.FreeVariables.SelectMany(posed.Job.General().DirectionsOf)]);
        foreach (TermBatch batch in given.Batches.Concat(given.Constraints))
            writer.WriteArray<int>(batch.Variables);
        bytes.Position = 0;
        return SHA256.HashData(bytes);
    }
}
