using Pilm.Model;

namespace Pilm.Networks.Jobs;

/// <summary>The further unknowns and the instruments of a stored network.</summary>
internal static class CalibrationFormat
{
    public static void Write(BinaryWriter writer, Network network)
    {
        writer.WriteList(network.Calibrations, calibration =>
        {
            writer.Write((byte)calibration.Sort);
            writer.Write(calibration.Instrument);
            writer.WriteArray<double>(calibration.Starts);
            writer.Write(calibration.Applied);
        });
        writer.WriteList(network.Instruments, use =>
        {
            writer.Write(use.File);
            writer.Write(use.Line);
            writer.Write(use.Name);
        });
    }

    public static Calibration[] ReadCalibrations(BinaryReader reader) =>
        reader.ReadList(() =>
            new Calibration((Readings)reader.ReadByte(), reader.ReadString(), reader.ReadArray<double>())
            {
                Applied = reader.ReadDouble(),
            }
        );

    /// <summary>Before version 5 there were only a bias and a scale of all ranges.</summary>
    public static Calibration[] ReadOfRanges(BinaryReader reader)
    {
        double[] starts = [reader.ReadDouble(), reader.ReadDouble()];
        return Array.TrueForAll(starts, double.IsNaN) ? [] : [new Calibration(Readings.Ranges, "", starts)];
    }

    public static InstrumentUse[] ReadInstruments(BinaryReader reader) =>
        reader.ReadList(() => new InstrumentUse(reader.ReadByte(), reader.ReadInt32(), reader.ReadString()));

    /// <summary>Whether each has its unknowns, and each reading its calibration.</summary>
    public static bool IsSound(Network network) =>
        network.Calibrations.All(each =>
            Enum.IsDefined(each.Sort) && each.Starts.Length == Calibration.SizeOf(each.Sort)
        )
        && network
            .Calibrations.GroupBy(each => each.Sort, each => each.Instrument)
            .Where(names => names.Count() > 1)
            .All(names =>
                network
                    .Observations.Where(row => row.Use == Use.Observed && Calibration.SortOf(row.Kind) == names.Key)
                    .Select(row => InstrumentUse.NameFor(row, network.Instruments))
                    .ToHashSet()
                    .IsSubsetOf(names)
            );
}
