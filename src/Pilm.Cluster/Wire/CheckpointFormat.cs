using Google.Protobuf;
using Pilm.Continuation;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Cluster.Wire;

/// <summary>A solver's state as bytes: a checksum, then the Protobuf message.</summary>
internal static class CheckpointFormat
{
    // Version 1 lacks the phase in PILM's state, and the count of escapes. Up to 2, the stage holds its own arrays.
    // Up to 3, there is no trust region, and only the test of the cost has a name.
    // Up to 4, the ring's state has no damping, and every cut is plain.
    // Up to 5, the states of the method and of the job are bare numbers.
    private const int Version = 6;

    private const int X = Proto.Checkpoint.XFieldNumber;
    private const int MethodState = Proto.Checkpoint.MethodStateFieldNumber;
    private const int EarlierJob = Proto.Checkpoint.JobStateFieldNumber;
    private const int OriginValues = Proto.Checkpoint.OriginsFieldNumber;
    private const int Multipliers = Proto.Checkpoint.MultipliersFieldNumber;

    /// <summary>The bytes to read. They are not copied from the state, which never changes.</summary>
    public static Stream Encode(SolverState state)
    {
        Dictionary<int, double[]> arrays = new()
        {
            [X] = state.X,
            [MethodState] = MethodStateFormat.VectorsOf(state.Method),
            [EarlierJob] = (state.Stage.JobState as EarlierJobState)?.Numbers ?? [],
            [OriginValues] = (state.Stage.JobState as Origins)?.Values ?? [],
            [Multipliers] = state.Stage.Constraints?.Multipliers ?? [],
        };
        return new LargeMessage(ToProto(state).ToByteArray(), arrays).Open();
    }

    /// <exception cref="InvalidDataException">The bytes are damaged.</exception>
    /// <exception cref="NotSupportedException">A later release wrote them.</exception>
    public static SolverState Decode(Stream bytes)
    {
        var (message, arrays) = Parse(bytes);
        if (message.Version > Version)
        {
            throw new NotSupportedException(
                $"The checkpoint has format version {message.Version}; this release reads up to version {Version}."
            );
        }
        return FromProto(message, arrays);
    }

    private static (Proto.Checkpoint Message, IReadOnlyDictionary<int, double[]> Arrays) Parse(Stream bytes)
    {
        try
        {
            var (rest, arrays) = LargeMessage.Read(bytes, [X, MethodState, EarlierJob, OriginValues, Multipliers]);
            return (Proto.Checkpoint.Parser.ParseFrom(rest), arrays);
        }
        catch (Exception error)
            when (error is FormatException or EndOfStreamException or InvalidProtocolBufferException)
        {
            throw new InvalidDataException("The checkpoint is damaged.");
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
            Method = ByteString.CopyFrom(MethodStateFormat.FieldsOf(state.Method)),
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
            Method = MethodStateFormat.Read(message.Method.ToByteArray(), arrays.GetValueOrDefault(MethodState, [])),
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
            Escapes = stage.Escapes,
            Constraints = stage.Constraints is { } constraints ? ToProto(constraints) : null,
            Reweighting = stage.JobState is Reweighting reweighting ? ToProto(reweighting) : null,
            Outcomes = { (stage.JobState as TaskOutcomes)?.OfTasks.Select(DoubleBytes.Copy) ?? [] },
        };

    private static Proto.Reweighting ToProto(Reweighting reweighting) =>
        new()
        {
            Factors = { reweighting.Factors },
            Rejected = { reweighting.Rejected },
            Readmitted = { reweighting.Readmitted },
            Estimates = reweighting.Estimates,
        };

    private static Stage FromProto(Proto.Stage stage, IReadOnlyDictionary<int, double[]> arrays) =>
        new()
        {
            Number = stage.Number,
            LossScale = stage.LossScale,
            Escapes = stage.Escapes,
            JobState = JobStateOf(stage, arrays),
            Constraints = stage.Constraints is { } constraints ? FromProto(constraints, arrays) : null,
        };

    private static IJobState? JobStateOf(Proto.Stage stage, IReadOnlyDictionary<int, double[]> arrays)
    {
        if (stage.Reweighting is { } stored)
            return new Reweighting([.. stored.Factors], [.. stored.Rejected], [.. stored.Readmitted], stored.Estimates);
        if (stage.Outcomes.Count > 0)
            return new TaskOutcomes([.. stage.Outcomes.Select(DoubleBytes.Read)]);
        if (arrays.GetValueOrDefault(OriginValues) is [_, ..] origins)
            return new Origins(origins);
        double[] numbers = arrays.GetValueOrDefault(EarlierJob) ?? DoubleBytes.Read(stage.JobState);
        return numbers.Length > 0 ? new EarlierJobState(numbers) : null;
    }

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
