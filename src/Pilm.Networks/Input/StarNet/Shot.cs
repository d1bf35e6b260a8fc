using static Pilm.Networks.Input.StarNet.DataLine;

namespace Pilm.Networks.Input.StarNet;

/// <summary>One value of a record, in metres or radians.</summary>
/// <param name="Kind">What it measures.</param>
/// <param name="Value">As it was read.</param>
/// <param name="Weight">As it was written.</param>
internal sealed record Reading(ObservationKind Kind, double Value, Weight Weight)
{
    /// <summary>The kind whose default weight it takes.</summary>
    public ObservationKind WeightedAs { get; init; } = Kind;
}

/// <summary>The readings of one record, which may have to wait for the name of their target.</summary>
/// <param name="Line">The record.</param>
/// <param name="Modes">Those in force there.</param>
/// <param name="Readings">Without those that a question mark leaves out.</param>
/// <param name="Heights">Of the instrument and the target, in metres.</param>
internal sealed record Shot(DataLine Line, Modes Modes, Reading[] Readings, (double Instrument, double Target) Heights)
{
    /// <summary>Reads values, then perhaps their standard errors, and then perhaps heights.</summary>
    /// <param name="line">The record.</param>
    /// <param name="fields">Those after its stations.</param>
    /// <param name="kinds">Of its values.</param>
    /// <param name="modes">Those in force.</param>
    /// <param name="isPlan">Whether the values may be missing.</param>
    public static Shot Of(DataLine line, string[] fields, ObservationKind[] kinds, Modes modes, bool isPlan)
    {
        (double, double) heights = (0, 0);
        if (HasHeights(fields))
        {
            heights = fields[^1].Split('/') is [var instrument, var target]
                ? (modes.Length(instrument), modes.Length(target))
                : throw Fault(
                    $"{UserText.Quote(fields[^1])} must be the heights of instrument and target, as 1.5/1.6."
                );
            fields = fields[..^1];
        }
        if (fields is [] && isPlan)
            return new Shot(line, modes, Array.ConvertAll(kinds, kind => new Reading(kind, 0, default)), heights);
        if (fields is [])
            throw Fault($"the record {line.Code} has no values. A network without values can only be planned.");
        if (fields.Length != kinds.Length && fields.Length != 2 * kinds.Length)
            throw Fault(
                $"the record {line.Code} must have {string.Join(", ", kinds.AsEnumerable())} here, with a standard "
                    + "error for each or none. The options .2D, .3D and .DELTA choose other values."
            );

        // A plan may need places for its values only so as to give their standard errors.
        if (isPlan && !fields.AsSpan(0, kinds.Length).ContainsAnyExcept("?"))
            fields = [.. kinds.Select(_ => "0"), .. fields[kinds.Length..]];
        List<Reading> readings = new(kinds.Length);
        for (int at = 0; at < kinds.Length; at++)
        {
            double unit = kinds[at].IsAngular ? modes.AngularError : modes.Multiplier * modes.Metres;
            Weight weight = fields.Length > kinds.Length ? Weight.Of(fields[kinds.Length + at], unit) : default;
            if (fields[at] != "?")
                readings.Add(new Reading(kinds[at], ValueOf(kinds[at], fields[at], modes), weight));
        }
        return new Shot(line, modes, [.. readings], heights);
    }

    /// <summary>Whether so many fields are three values, with or without their standard errors.</summary>
    public static bool IsInSpace(string[] fields) => fields.Length - (HasHeights(fields) ? 1 : 0) is 3 or 6;

    public Reading? Find(ObservationKind kind) => Array.Find(Readings, reading => reading.Kind == kind);

    private static bool HasHeights(string[] fields) =>
        fields is [.., var last] && last.Contains('/', StringComparison.Ordinal);

    private static double ValueOf(ObservationKind kind, string field, Modes modes)
    {
        double value =
            kind == ObservationKind.Azimuth || kind == ObservationKind.GridBearing ? modes.Azimuth(field)
            : kind.IsAngular ? modes.Angle(field)
            : modes.Length(field);
        if (value < 0 && !kind.CanBeNegative)
            throw Fault($"a {kind.Name} cannot be negative. For height differences, write .DELTA ON above it.");

        // An angle to the left is written with a minus.
        return kind.IsAngular && value < 0 ? value + Math.Tau : value;
    }
}
