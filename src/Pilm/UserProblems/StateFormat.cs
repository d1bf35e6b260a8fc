using Pilm.Continuation;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.UserProblems;

/// <summary>
/// A solver's state within a <see cref="CheckpointFile"/>. The library has no Protobuf, which a cluster uses.
/// </summary>
internal static class StateFormat
{
    public static void Write(BinaryWriter writer, SolverState state)
    {
        writer.WriteArray<double>(state.X);
        writer.WriteArray<double>([state.Fit.Cost, state.InitialCost, state.Iterate.Mu]);
        writer.WriteArray<long>([state.Fit.Count, state.Fit.Within1, state.Fit.Within2, state.Fit.Within3]);
        writer.WriteArray<byte>(state.Iterate.DampingLevels);
        writer.WriteArray<byte>(MethodStateFormat.FieldsOf(state.Method));
        writer.WriteArray<double>(MethodStateFormat.VectorsOf(state.Method));
        writer.Write((int)state.Status);
        writer.Write((int)state.Test);
        writer.WriteList(state.History, row =>
            writer.WriteArray<double>([row.Cost, row.Mu, row.Step, row.Inner, row.Seconds])
        );
        writer.WriteList(state.Warnings, writer.Write);
        Write(writer, state.Stage);
    }

    public static SolverState Read(BinaryReader reader, int version)
    {
        double[] x = reader.ReadArray<double>();
        if (
            reader.ReadArray<double>() is not [double cost, double initialCost, double mu]
            || reader.ReadArray<long>() is not [long count, long within1, long within2, long within3]
        )
            throw new FormatException();

        var iterate = new Iterate(x, new Fit(cost, count, within1, within2, within3))
        {
            Mu = mu,
            DampingLevels = reader.ReadArray<byte>(),
        };
        return new SolverState(iterate)
        {
            InitialCost = initialCost,
            Method = MethodStateFormat.Read(version > 1 ? reader.ReadArray<byte>() : [], reader.ReadArray<double>()),
            Status = (Status)reader.ReadInt32(),
            Test = (ConvergenceTest)reader.ReadInt32(),
            History = [.. reader.ReadList(reader.ReadArray<double>).Select(RowOf)],
            Warnings = reader.ReadList(reader.ReadString),
            Stage = ReadStage(reader),
        };
    }

    private static IterationRow RowOf(double[] numbers, int index) =>
        numbers is [double cost, double mu, double step, double inner, double seconds]
            ? new IterationRow(index + 1, cost, mu, step, (int)inner, seconds)
            : throw new FormatException();

    private static void Write(BinaryWriter writer, Stage stage)
    {
        writer.Write(stage.Number);
        writer.Write(stage.LossScale);
        writer.Write(stage.Escapes);
        writer.WriteArray<double>((stage.JobState as Origins)?.Values);
        writer.Write(stage.Constraints is not null);
        if (stage.Constraints is not { } constraints)
            return;

        writer.Write(constraints.Penalty);
        writer.Write(constraints.FirmPenalty);
        writer.WriteArray<double>(constraints.Multipliers);
        writer.Write(constraints.Violation);
        writer.Write(constraints.Standstills);
        writer.Write((int)constraints.Outcome);
    }

    private static Stage ReadStage(BinaryReader reader) =>
        new()
        {
            Number = reader.ReadInt32(),
            LossScale = reader.ReadDouble(),
            Escapes = reader.ReadInt32(),
            JobState = reader.ReadArray<double>() is [_, ..] origins ? new Origins(origins) : null,
            Constraints = reader.ReadBoolean() ? ReadConstraints(reader) : null,
        };

    private static ConstraintState ReadConstraints(BinaryReader reader) =>
        new(
            Penalty: reader.ReadDouble(),
            FirmPenalty: reader.ReadDouble(),
            Multipliers: reader.ReadArray<double>(),
            Violation: reader.ReadDouble(),
            Standstills: reader.ReadInt32(),
            (ConstraintOutcome)reader.ReadInt32()
        );
}
