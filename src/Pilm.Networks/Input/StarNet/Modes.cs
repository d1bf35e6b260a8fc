using static Pilm.Networks.Input.StarNet.DataLine;

namespace Pilm.Networks.Input.StarNet;

/// <summary>Which values the records hold.</summary>
internal enum DataFormat
{
    Plane,
    Space,

    /// <summary>Those of space, of which only the horizontal part is wanted.</summary>
    Reduced,
}

/// <summary>How lines are read: as the project says, and then as the inline options of their file do.</summary>
internal sealed record Modes(Instrument Instrument)
{
    /// <summary>Star*Net's coefficient is half of Gauss's, which the rest of this program uses.</summary>
    public const double RefractionFactor = 2;

    private const double Milligon = Angles.Gon / 1000;

    private static readonly Dictionary<string, double> LinearUnits = new()
    {
        ["Meters"] = 1,
        ["Metres"] = 1,
        ["FeetUS"] = ShownUnit.SurveyFoot.Size,
        ["FeetInt"] = ShownUnit.Foot.Size,
        ["Centimeters"] = 0.01,
        ["Millimeters"] = 0.001,
        ["Kilometers"] = 1000,
    };

    /// <summary>The size of the linear unit.</summary>
    public double Metres { get; init; } = 1;

    public double Multiplier { get; init; } = 1;

    public bool IsGon { get; init; }

    /// <summary>The unit of standard errors among gon, in radians.</summary>
    public double GonError { get; init; } = Milligon;

    public bool IsEastFirst { get; init; }

    public bool IsBacksightFirst { get; init; }

    public char Separator { get; init; } = '-';

    public DataFormat Format { get; init; }

    /// <summary>Whether sights in space are horizontal distances with height differences.</summary>
    public bool IsDelta { get; init; }

    public bool IsWestNegative { get; init; }

    public bool HasEllipsoidalHeights { get; init; }

    /// <summary>On horizontal lengths in a local job.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>Gauss's coefficient.</summary>
    public double Refraction { get; init; } = RefractionFactor * 0.07;

    /// <summary>Whether zenith angles are free of curvature and refraction already.</summary>
    public bool IsPrecorrected { get; init; }

    /// <summary>Whether centring adds to a line's own standard errors too.</summary>
    public bool AddsCentring { get; init; }

    /// <summary>Whether the two parts of a distance's standard error add in squares.</summary>
    public bool PropagatesPpm { get; init; }

    /// <summary>Whether traverses have bearings in place of angles.</summary>
    public bool IsMap { get; init; }

    public bool IsOff { get; init; }

    public bool HasGeodeticBearings { get; init; }

    public VectorWeights Vectors { get; init; } = new();

    /// <summary>The unit of the standard errors of angles, in radians.</summary>
    public double AngularError => IsGon ? GonError : Angles.Arcsecond;

    /// <summary>In metres. Null for a word that names no unit, or that might name several.</summary>
    public static double? LinearUnit(string word)
    {
        IEnumerable<double> sizes = LinearUnits
            .Where(unit => unit.Key.StartsWith(word, StringComparison.OrdinalIgnoreCase))
            .Select(unit => unit.Value);
        return sizes.Distinct().ToArray() is [double size] ? size : null;
    }

    /// <summary>A plain number is DDD.MMSS. In radians.</summary>
    public static double Degrees(string field)
    {
        double degrees = TryNumber(field) is double packed
            ? Sexagesimal.Unpack(packed)
            : Sexagesimal.Parse(field) ?? throw Fault($"{UserText.Quote(field)} is no angle such as 123-45-56.7.");
        return double.IsNaN(degrees)
            ? throw Fault($"{UserText.Quote(field)} has 60 or more minutes or seconds. For gon, write .UNITS GONS.")
            : degrees * Angles.Degree;
    }

    /// <summary>In metres.</summary>
    public double Length(string field) => NumberIn(field) * Multiplier * Metres;

    /// <summary>In radians.</summary>
    public double Angle(string field)
    {
        double angle = IsGon ? NumberIn(field) * Angles.Gon : Degrees(field);
        return Math.Abs(angle) <= Math.Tau + Milligon ? angle : throw Fault($"{UserText.Quote(field)} is over a turn.");
    }

    /// <summary>Of an azimuth or a quadrant bearing, in radians.</summary>
    public double Azimuth(string field)
    {
        if (!char.IsLetter(field[0]) || QuadrantBearing.Of(field) is not { } bearing)
            return Angle(field);
        double angle = Angle(bearing.Angle);
        return angle <= Math.PI / 2 + Milligon
            ? bearing.AzimuthAt(angle)
            : throw Fault($"{UserText.Quote(field)} is a quadrant bearing of more than a right angle.");
    }

    /// <summary>Whether a field that may also be a station's name is a bearing or an azimuth.</summary>
    public static bool IsAzimuth(string field)
    {
        string angle = field is ['N' or 'n' or 'S' or 's', .. var within, 'E' or 'e' or 'W' or 'w'] ? within : field;
        bool hasLetters = angle.Length < field.Length;
        return angle.Contains('-', StringComparison.Ordinal)
            ? Sexagesimal.Parse(angle) is not null || (hasLetters && QuadrantBearing.Of(field) is not null)
            : hasLetters && angle.Contains('.', StringComparison.Ordinal) && TryNumber(angle) is not null;
    }
}
