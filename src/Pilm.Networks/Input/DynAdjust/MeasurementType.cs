namespace Pilm.Networks.Input.DynAdjust;

/// <summary>How a measurement's value is written, and what follows it.</summary>
internal enum Notation
{
    Length,

    /// <summary>In DNA as degrees, minutes and seconds in fields of their own.</summary>
    Angle,

    /// <summary>A latitude or a longitude, which is packed in both formats.</summary>
    Packed,
    DirectionSet,
    Baseline,
    BaselineCluster,
    PositionCluster,
}

/// <summary>One of DynAdjust's twenty measurement types.</summary>
/// <param name="Kind">What it becomes; for GNSS, what its first component does.</param>
/// <param name="Notation">How it is written.</param>
internal sealed record MeasurementType(ObservationKind Kind, Notation Notation)
{
    private static readonly Dictionary<char, MeasurementType> ByLetter = new()
    {
        ['A'] = new(ObservationKind.Angle, Notation.Angle),
        ['B'] = new(ObservationKind.Azimuth, Notation.Angle),
        ['C'] = new(ObservationKind.Chord, Notation.Length),
        ['D'] = new(ObservationKind.Direction, Notation.DirectionSet),
        ['E'] = new(ObservationKind.EllipsoidArc, Notation.Length),
        ['G'] = new(ObservationKind.Baseline[0], Notation.Baseline),
        ['H'] = new(ObservationKind.OrthometricHeight, Notation.Length),
        ['I'] = new(ObservationKind.AstronomicLatitude, Notation.Packed),
        ['J'] = new(ObservationKind.AstronomicLongitude, Notation.Packed),
        ['K'] = new(ObservationKind.AstronomicAzimuth, Notation.Angle),
        ['L'] = new(ObservationKind.Dh, Notation.Length),
        ['M'] = new(ObservationKind.SeaLevelArc, Notation.Length),
        ['P'] = new(ObservationKind.Latitude, Notation.Packed),
        ['Q'] = new(ObservationKind.Longitude, Notation.Packed),
        ['R'] = new(ObservationKind.EllipsoidalHeight, Notation.Length),
        ['S'] = new(ObservationKind.SlopeDistance, Notation.Length),
        ['V'] = new(ObservationKind.Zenith, Notation.Angle),
        ['X'] = new(ObservationKind.Baseline[0], Notation.BaselineCluster),
        ['Y'] = new(ObservationKind.Position[0], Notation.PositionCluster),
        ['Z'] = new(ObservationKind.VerticalAngle, Notation.Angle),
    };

    public bool IsGnss => Notation >= Notation.Baseline;

    /// <summary>Whether DNA writes its value as degrees, minutes and seconds.</summary>
    public bool IsInParts => Notation is Notation.Angle or Notation.DirectionSet;

    /// <summary>Whether it is one coordinate in a reference frame.</summary>
    public bool IsCoordinate =>
        Kind == ObservationKind.Latitude
        || Kind == ObservationKind.Longitude
        || Kind == ObservationKind.EllipsoidalHeight;

    public bool IsSightInSpace => Kind.IsSightInSpace(Layout.XYZ);

    /// <summary>Null after a problem has been noted.</summary>
    public static MeasurementType? Of(ReadOnlySpan<char> text, Source source, int line)
    {
        if (text is [char letter] && ByLetter.TryGetValue(char.ToUpperInvariant(letter), out MeasurementType? type))
            return type;
        source.Refuse(text, line, "the measurement type", $"one of {string.Join(", ", ByLetter.Keys)}");
        return null;
    }
}
