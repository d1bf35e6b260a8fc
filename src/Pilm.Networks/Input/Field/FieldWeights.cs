using Pilm.Networks.Input.Csv;

namespace Pilm.Networks.Input.Field;

/// <summary>weights.csv, as the instruments' files use it.</summary>
internal sealed class FieldWeights(DefaultWeights? table)
{
    // Where one has no row, that of the other serves: a data sheet does not tell them apart.
    private static readonly (ObservationKind One, ObservationKind Other)[] Alike =
    [
        (ObservationKind.SlopeDistance, ObservationKind.Distance),
        (ObservationKind.GridBearing, ObservationKind.Azimuth),
        (ObservationKind.Zenith, ObservationKind.VerticalAngle),
    ];

    private readonly HashSet<ObservationKind> _missed = [];

    public Accuracy? Of(ObservationKind kind) => table?.Of(kind) ?? table?.Of(TwinOf(kind));

    /// <summary>A kind without weights is named at its first reading alone.</summary>
    public void ReportMissing(ObservationKind kind, InputFile file, int line)
    {
        string example =
            kind.IsAngular ? "3\""
            : kind.IsDistance ? "2mm+2ppm"
            : "1mm/sqrt(km)";
        string place = table?.Title ?? "a weights.csv beside this file, below the header kind,sigma,";
        if (_missed.Add(kind))
            file.Problem(
                line,
                $"nothing says how precise a {kind.Name} is. Give {place} a row such as {kind.Name},{example}."
            );
    }

    private static ObservationKind TwinOf(ObservationKind kind)
    {
        foreach (var (one, other) in Alike)
        {
            if (kind == one || kind == other)
                return kind == one ? other : one;
        }
        return kind;
    }
}
