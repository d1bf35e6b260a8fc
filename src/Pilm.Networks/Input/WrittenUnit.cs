using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input;

/// <summary>A unit as a header or a cell may name it.</summary>
/// <param name="Quantity">What it measures.</param>
/// <param name="Whole">In metres or radians.</param>
/// <param name="Parts">How many of it make the whole. Dividing by it makes 2 mm the very same number as 0.002.</param>
internal sealed record WrittenUnit(Quantity Quantity, double Whole, double Parts = 1)
{
    public static readonly WrittenUnit Metre = new(Quantity.Length, 1);
    public static readonly WrittenUnit Degree = new(Quantity.Angle, Angles.Degree);
    public static readonly WrittenUnit Gon = new(Quantity.Angle, Angles.Gon);

    private const double InternationalFoot = 0.3048;
    private const double SurveyFoot = 1200.0 / 3937;

    private static readonly (WrittenUnit Unit, string Names)[] Known =
    [
        (Metre, "m metre metres meter meters"),
        (Metre with { Parts = 10 }, "dm"),
        (Metre with { Parts = 100 }, "cm"),
        (Metre with { Parts = 1000 }, "mm millimetre millimetres millimeter millimeters"),
        (Metre with { Whole = 1000 }, "km"),
        (Metre with { Whole = InternationalFoot }, "ft feet ift"),
        (Metre with { Whole = SurveyFoot }, "usft ftus us-ft"),
        (Degree, "deg degree degrees ° º dms"),
        (Degree with { Parts = 60 }, "' ′ ’ arcmin min minutes"),
        (Degree with { Parts = 3600 }, "\" ″ ” '' ′′ ’’ arcsec arcsecs arcsecond arcseconds sec seconds"),
        (Gon, "gon grad"),
        (Gon with { Parts = 1000 }, "mgon"),
        (Gon with { Parts = 10_000 }, "cc"),
        (new WrittenUnit(Quantity.Angle, 1), "rad radians"),
        (new WrittenUnit(Quantity.Angle, 1, Parts: 1000), "mrad"),
    ];

    private static readonly Dictionary<string, WrittenUnit> ByName = Known
        .SelectMany(known => known.Names.Split(' ').Select(name => KeyValuePair.Create(name, known.Unit)))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    public static string Examples => "m, cm, mm, km, ft, usft, deg, \", arcsec, gon, mgon and cc";

    /// <summary>Whether it is a part of a larger unit, as those of standard deviations are.</summary>
    public bool IsFraction => Parts > 1;

    public static WrittenUnit? Named(string name) => ByName.GetValueOrDefault(name);

    /// <summary>Splits "12.5 mm". Null unless a known unit follows the last digit.</summary>
    public static (WrittenUnit Unit, string Number)? AtEndOf(string text)
    {
        int end = text.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        return end > 0 && Named(text[end..].Trim()) is { } unit ? (unit, text[..end]) : null;
    }

    public static WrittenUnit Of(Unit unit) =>
        unit switch
        {
            Unit.Metre => Metre,
            Unit.Degree => Degree,
            Unit.Gon => Gon,
        };

    /// <summary>A number of this unit in metres or radians.</summary>
    [MethodImpl(Inline)]
    public double Convert(double number) => (IsFraction ? number / Parts : number) * Whole;
}
