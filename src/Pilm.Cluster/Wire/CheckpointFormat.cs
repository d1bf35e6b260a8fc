using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using Google.Protobuf;
using Pilm.Blocks;
using Pilm.Methods;
using Pilm.Model;
using Pilm.Stages;

namespace Pilm.Cluster.Wire;

/// <summary>A solver's state as bytes: a checksum, then the Protobuf message.</summary>
internal static class CheckpointFormat
{
    private const int Version = 1;
    private const int ChecksumBytes = sizeof(ulong);

    public static ByteString Bytes(double[] values) =>
        UnsafeByteOperations.UnsafeWrap(new DoublesAsBytes(values).Memory);

    public static double[] Doubles(ByteString bytes) => MemoryMarshal.Cast<byte, double>(bytes.Span).ToArray();

    public static byte[] Encode(SolverState state)
    {
        var message = new Proto.Checkpoint
        {
            Version = Version,
            X = Bytes(state.X),
            Fit = { Packets.Pack(state.Fit) },
            InitialCost = state.InitialCost,
            Mu = state.Mu,
            Memory = Bytes(state.Memory),
            Levels = UnsafeByteOperations.UnsafeWrap(state.Levels),
            Status = (int)state.Status,
            Blocks = state.Blocks,
            History =
            {
                state.History.Select(row => new Proto.IterationRow
                {
                    Cost = row.Cost,
                    Mu = row.Mu,
                    Step = row.Step,
                    Inner = row.Inner,
                    Seconds = row.Seconds,
                }),
            },
            Warnings = { state.Warnings },
            Messages = state.Traffic.Messages,
            Scalars = state.Traffic.Scalars,
            Stage = Write(state.Stage),
        };
        if (state.ResumedFrom is int iteration)
            message.ResumedFrom = iteration;

        byte[] bytes = GC.AllocateUninitializedArray<byte>(ChecksumBytes + message.CalculateSize());
        message.WriteTo(bytes.AsSpan(ChecksumBytes));
        BinaryPrimitives.WriteUInt64LittleEndian(bytes, XxHash3.HashToUInt64(bytes.AsSpan(ChecksumBytes)));
        return bytes;
    }

    /// <exception cref="InvalidDataException">The bytes are damaged.</exception>
    /// <exception cref="NotSupportedException">A later release wrote them.</exception>
    public static SolverState Decode(ReadOnlySpan<byte> bytes)
    {
        Proto.Checkpoint message = Parse(bytes) ?? throw new InvalidDataException("The checkpoint is damaged.");
        if (message.Version > Version)
            throw new NotSupportedException(
                $"The checkpoint has format version {message.Version}; this release reads up to version {Version}."
            );
        if (message.Fit.Count != Packets.Pack(default(Fit)).Length || !Enum.IsDefined((Status)message.Status))
            throw new InvalidDataException("The checkpoint is incomplete.");
        return new SolverState
        {
            X = Doubles(message.X),
            Fit = Packets.Unpack<Fit>([.. message.Fit]),
            InitialCost = message.InitialCost,
            Mu = message.Mu,
            Memory = Doubles(message.Memory),
            Levels = message.Levels.ToByteArray(),
            Status = (Status)message.Status,
            Blocks = message.Blocks,
            History =
            [
                .. message.History.Select(
                    (row, index) => new IterationRow(index + 1, row.Cost, row.Mu, row.Step, row.Inner, row.Seconds)
                ),
            ],
            Warnings = [.. message.Warnings],
            ResumedFrom = message.HasResumedFrom ? message.ResumedFrom : null,
            Traffic = new Traffic(message.Messages, message.Scalars),
            Stage = Read(message.Stage ?? new()),
        };
    }

    private static Proto.Stage Write(Stage stage) =>
        new()
        {
            Number = stage.Number,
            Widening = stage.Widening,
            JobState = Bytes(stage.JobState),
            Constraints = stage.Constraints is var (penalty, firm, multipliers, violation, standstills, outcome)
                ? new()
                {
                    Penalty = penalty,
                    FirmPenalty = firm,
                    Multipliers = Bytes(multipliers),
                    Violation = violation,
                    Standstills = standstills,
                    Outcome = (int)outcome,
                }
                : null,
        };

    private static Stage Read(Proto.Stage stage) =>
        new()
        {
            Number = stage.Number,
            Widening = stage.Widening,
            JobState = Doubles(stage.JobState),
            Constraints = stage.Constraints is { } stored
                ? new(
                    stored.Penalty,
                    stored.FirmPenalty,
                    Doubles(stored.Multipliers),
                    stored.Violation,
                    stored.Standstills,
                    (ConstraintOutcome)stored.Outcome
                )
                : null,
        };

    private static Proto.Checkpoint? Parse(ReadOnlySpan<byte> bytes)
    {
        if (
            bytes.Length < ChecksumBytes
            || BinaryPrimitives.ReadUInt64LittleEndian(bytes) != XxHash3.HashToUInt64(bytes[ChecksumBytes..])
        )
            return null;
        try
        {
            return Proto.Checkpoint.Parser.ParseFrom(bytes[ChecksumBytes..]);
        }
        catch (InvalidProtocolBufferException)
        {
            return null;
        }
    }

    // Spares a copy of every coordinate in every checkpoint and packet.
    private sealed class DoublesAsBytes(double[] values) : MemoryManager<byte>
    {
        public override Span<byte> GetSpan() => MemoryMarshal.AsBytes(values.AsSpan());

        public override MemoryHandle Pin(int elementIndex = 0) => throw new NotSupportedException();

        public override void Unpin() { }

        protected override void Dispose(bool disposing) { }
    }
}
