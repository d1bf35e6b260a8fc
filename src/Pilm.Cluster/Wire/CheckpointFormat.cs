using System.Buffers.Binary;
using System.IO.Hashing;
using Google.Protobuf;
using Pilm.Continuation;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Cluster.Wire;

/// <summary>A solver's state as bytes: a checksum, then the Protobuf message.</summary>
internal static class CheckpointFormat
{
    // Version 1 lacks the pace in PILM's state, and the count of retrials.
    private const int Version = 2;
    private const int ChecksumBytes = sizeof(ulong);

    public static byte[] Encode(SolverState state)
    {
        Proto.Checkpoint message = ToProto(state);
        byte[] bytes = GC.AllocateUninitializedArray<byte>(ChecksumBytes + message.CalculateSize());
        Span<byte> body = bytes.AsSpan(ChecksumBytes);
        message.WriteTo(body);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes, XxHash3.HashToUInt64(body));
        return bytes;
    }

    /// <exception cref="InvalidDataException">The bytes are damaged.</exception>
    /// <exception cref="NotSupportedException">A later release wrote them.</exception>
    public static SolverState Decode(ReadOnlySpan<byte> bytes)
    {
        Proto.Checkpoint message = Parse(bytes) ?? throw new InvalidDataException("The checkpoint is damaged.");
        if (message.Version > Version)
        {
            throw new NotSupportedException(
                $"The checkpoint has format version {message.Version}; this release reads up to version {Version}."
            );
        }
        return FromProto(message);
    }

    private static Proto.Checkpoint? Parse(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < ChecksumBytes)
            return null;
        ReadOnlySpan<byte> body = bytes[ChecksumBytes..];
        if (BinaryPrimitives.ReadUInt64LittleEndian(bytes) != XxHash3.HashToUInt64(body))
            return null;
        try
        {
            return Proto.Checkpoint.Parser.ParseFrom(body);
        }
        catch (InvalidProtocolBufferException)
        {
            return null;
        }
    }

    private static Proto.Checkpoint ToProto(SolverState state)
    {
        Fit fit = state.Fit;
        var message = new Proto.Checkpoint
        {
            Version = Version,
            X = DoubleBytes.Wrap(state.X),
            Fit = { fit.Cost, fit.Count, fit.Within1, fit.Within2, fit.Within3 },
            InitialCost = state.InitialCost,
            Mu = state.Iterate.Mu,
            MethodState = DoubleBytes.Wrap(state.Method?.Store().Numbers ?? []),
            Levels = UnsafeByteOperations.UnsafeWrap(state.Iterate.DampingLevels),
            Status = (int)state.Status,
            Blocks = state.Blocks,
            History = { state.History.Select(ToProto) },
            Warnings = { state.Warnings },
            Messages = state.Traffic.Messages,
            Scalars = state.Traffic.Scalars,
            Stage = ToProto(state.Stage),
        };
        if (state.ResumedFrom is int iteration)
            message.ResumedFrom = iteration;
        return message;
    }

    private static SolverState FromProto(Proto.Checkpoint message)
    {
        var status = (Status)message.Status;
        if (
            message.Fit is not [double cost, double count, double within1, double within2, double within3]
            || !Enum.IsDefined(status)
        )
            throw new InvalidDataException("The checkpoint is incomplete.");

        var fit = new Fit(cost, (long)count, (long)within1, (long)within2, (long)within3);
        var iterate = new Iterate(DoubleBytes.Read(message.X), fit)
        {
            Mu = message.Mu,
            DampingLevels = message.Levels.ToByteArray(),
        };
        return new SolverState(iterate)
        {
            Method = message.MethodState.IsEmpty ? null : new StoredState(DoubleBytes.Read(message.MethodState)),
            InitialCost = message.InitialCost,
            Status = status,
            Blocks = message.Blocks,
            History = [.. message.History.Select(FromProto)],
            Warnings = [.. message.Warnings],
            ResumedFrom = message.HasResumedFrom ? message.ResumedFrom : null,
            Traffic = new Traffic(message.Messages, message.Scalars),
            Stage = FromProto(message.Stage ?? new()),
        };
    }

    private static Proto.IterationRow ToProto(IterationRow row) =>
        new()
        {
            Cost = row.Cost,
            Mu = row.Mu,
            Step = row.Step,
            Inner = row.Inner,
            Seconds = row.Seconds,
        };

    private static IterationRow FromProto(Proto.IterationRow row, int index) =>
        new(index + 1, row.Cost, row.Mu, row.Step, row.Inner, row.Seconds);

    private static Proto.Stage ToProto(Stage stage) =>
        new()
        {
            Number = stage.Number,
            LossScale = stage.LossScale,
            Retrials = stage.Retrials,
            JobState = DoubleBytes.Wrap(stage.JobState),
            Constraints = stage.Constraints is { } constraints ? ToProto(constraints) : null,
        };

    private static Stage FromProto(Proto.Stage stage) =>
        new()
        {
            Number = stage.Number,
            LossScale = stage.LossScale,
            Retrials = stage.Retrials,
            JobState = DoubleBytes.Read(stage.JobState),
            Constraints = stage.Constraints is { } constraints ? FromProto(constraints) : null,
        };

    private static Proto.Constraints ToProto(ConstraintState constraints) =>
        new()
        {
            Penalty = constraints.Penalty,
            FirmPenalty = constraints.FirmPenalty,
            Multipliers = DoubleBytes.Wrap(constraints.Multipliers),
            Violation = constraints.Violation,
            Standstills = constraints.Standstills,
            Outcome = (int)constraints.Outcome,
        };

    private static ConstraintState FromProto(Proto.Constraints constraints) =>
        new(
            constraints.Penalty,
            constraints.FirmPenalty,
            DoubleBytes.Read(constraints.Multipliers),
            constraints.Violation,
            constraints.Standstills,
            (ConstraintOutcome)constraints.Outcome
        );
}
