using Google.Protobuf;
using Pilm.Continuation;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Cluster.Wire;

/// <summary>A solver's state as bytes: a checksum, then the Protobuf message.</summary>
internal static class CheckpointFormat
{
    // Version 1 lacks the pace in PILM's state, and the count of retrials. Up to 2, the stage holds its own arrays.
    // Up to 3, there is no trust region, and only the test of the cost has a name.
    // Up to 4, the ring's state has no damping, and every cut is plain.
    private const int Version = 5;

    // A gigabyte, which leaves a message room for all else.
    private const int MaxDoublesInStage = 1 << 27;

    private const int X = Proto.Checkpoint.XFieldNumber;
    private const int MethodState = Proto.Checkpoint.MethodStateFieldNumber;
    private const int JobState = Proto.Checkpoint.JobStateFieldNumber;
    private const int Multipliers = Proto.Checkpoint.MultipliersFieldNumber;

    /// <summary>The bytes to read. They are not copied from the state, which never changes.</summary>
    public static Stream Encode(SolverState state)
    {
        Dictionary<int, double[]> arrays = IterateArrays(state);
        arrays[JobState] = state.Stage.JobState;
        arrays[Multipliers] = state.Stage.Constraints?.Multipliers ?? [];
        return new LargeMessage(ToProto(state).ToByteArray(), arrays).Open();
    }

    /// <summary>
    /// A last state, for a client. No method goes on from it, and all else fits version 1, which a client of any
    /// release can read.
    /// </summary>
    public static Stream EncodeResult(SolverState state)
    {
        double[] jobState = state.Stage.JobState;
        double[] multipliers = state.Stage.Constraints?.Multipliers ?? [];
        if ((long)jobState.Length + multipliers.Length > MaxDoublesInStage)
            return Encode(state);

        Proto.Checkpoint message = ToProto(state);
        message.Version = 1;
        message.Stage.JobState = DoubleBytes.Copy(jobState);
        message.Stage.Constraints?.Multipliers = DoubleBytes.Copy(multipliers);
        return new LargeMessage(message.ToByteArray(), IterateArrays(state)).Open();
    }

    /// <exception cref="InvalidDataException">The bytes are damaged.</exception>
    /// <exception cref="NotSupportedException">A later release wrote them.</exception>
    public static SolverState Decode(Stream bytes)
    {
        LargeMessage? stored = LargeMessage.Read(bytes, [X, MethodState, JobState, Multipliers]);
        if (stored is null || Parse(stored.Rest) is not { } message)
            throw new InvalidDataException("The checkpoint is damaged.");
        if (message.Version > Version)
        {
            throw new NotSupportedException(
                $"The checkpoint has format version {message.Version}; this release reads up to version {Version}."
            );
        }
        return FromProto(message, stored.Arrays);
    }

    private static Dictionary<int, double[]> IterateArrays(SolverState state) =>
        new() { [X] = state.X, [MethodState] = state.Method?.Store().Numbers ?? [] };

    private static Proto.Checkpoint? Parse(byte[] bytes)
    {
        try
        {
            return Proto.Checkpoint.Parser.ParseFrom(bytes);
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
            Fit = { fit.Cost, fit.Count, fit.Within1, fit.Within2, fit.Within3 },
            InitialCost = state.InitialCost,
            Mu = state.Iterate.Mu,
            Levels = UnsafeByteOperations.UnsafeWrap(state.Iterate.DampingLevels),
            Status = (int)state.Status,
            ConvergenceTest = (int)state.Test,
            Blocks = state.Blocks,
            PairwiseCut = !state.HasEarlierRules,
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

    private static SolverState FromProto(Proto.Checkpoint message, IReadOnlyDictionary<int, double[]> arrays)
    {
        var status = (Status)message.Status;
        if (
            message.Fit is not [double cost, double count, double within1, double within2, double within3]
            || !Enum.IsDefined(status)
        )
            throw new InvalidDataException("The checkpoint is incomplete.");

        var fit = new Fit(cost, (long)count, (long)within1, (long)within2, (long)within3);
        var iterate = new Iterate(arrays.GetValueOrDefault(X, []), fit)
        {
            Mu = message.Mu,
            DampingLevels = message.Levels.ToByteArray(),
        };
        return new SolverState(iterate)
        {
            Method = arrays.GetValueOrDefault(MethodState) is [_, ..] numbers ? new StoredState(numbers) : null,
            InitialCost = message.InitialCost,
            Status = status,
            Test = message.HasConvergenceTest ? (ConvergenceTest)message.ConvergenceTest : ConvergenceTest.Cost,
            Blocks = message.Blocks,
            HasEarlierRules = !message.PairwiseCut,
            History = [.. message.History.Select(FromProto)],
            Warnings = [.. message.Warnings],
            ResumedFrom = message.HasResumedFrom ? message.ResumedFrom : null,
            Traffic = new Traffic(message.Messages, message.Scalars),
            Stage = FromProto(message.Stage ?? new(), arrays),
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
            Constraints = stage.Constraints is { } constraints ? ToProto(constraints) : null,
        };

    private static Stage FromProto(Proto.Stage stage, IReadOnlyDictionary<int, double[]> arrays) =>
        new()
        {
            Number = stage.Number,
            LossScale = stage.LossScale,
            Retrials = stage.Retrials,
            JobState = arrays.GetValueOrDefault(JobState) ?? DoubleBytes.Read(stage.JobState),
            Constraints = stage.Constraints is { } constraints ? FromProto(constraints, arrays) : null,
        };

    private static Proto.Constraints ToProto(ConstraintState constraints) =>
        new()
        {
            Penalty = constraints.Penalty,
            FirmPenalty = constraints.FirmPenalty,
            Violation = constraints.Violation,
            Standstills = constraints.Standstills,
            Outcome = (int)constraints.Outcome,
        };

    private static ConstraintState FromProto(
        Proto.Constraints constraints,
        IReadOnlyDictionary<int, double[]> arrays
    ) =>
        new(
            constraints.Penalty,
            constraints.FirmPenalty,
            arrays.GetValueOrDefault(Multipliers) ?? DoubleBytes.Read(constraints.Multipliers),
            constraints.Violation,
            constraints.Standstills,
            (ConstraintOutcome)constraints.Outcome
        );
}
