using System.Globalization;
using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input;

/// <summary>What says that a number has its unit. All but the first leave room for evidence against it.</summary>
internal enum UnitBasis
{
    Stated,

    /// <summary>Nothing: it is taken as metres or degrees.</summary>
    Default,

    /// <summary>The input says ft, and nothing says which foot that is.</summary>
    AnyFoot,

    /// <summary>It is a coordinate in a projection of that unit.</summary>
    Projection,
}

/// <summary>A unit as a header or a cell may name it.</summary>
/// <param name="Quantity">What it measures.</param>
/// <param name="Whole">In metres or radians.</param>
/// <param name="Parts">How many of it make the whole. Dividing by it makes 2 mm the very same number as 0.002.</param>
internal sealed record WrittenUnit(Quantity Quantity, double Whole, double Parts = 1)
{
    public static readonly WrittenUnit Metre = new(Quantity.Length, 1);
    public static readonly WrittenUnit Degree = new(Quantity.Angle, Angles.Degree);
    public static readonly WrittenUnit Gon = new(Quantity.Angle, Angles.Gon);

    public static readonly WrittenUnit PackedDegree = Degree with { IsPacked = true };
    public static readonly WrittenUnit AssumedMetre = Metre with { Basis = UnitBasis.Default };
    public static readonly WrittenUnit AssumedDegree = Degree with { Basis = UnitBasis.Default };
    public static readonly WrittenUnit AssumedFoot = Of(ShownUnit.Foot) with { Basis = UnitBasis.AnyFoot };

    /// <summary>Of an angle whose degrees, minutes and seconds stand apart.</summary>
    public static readonly WrittenUnit SpeltDegree = Degree with { IsSpelt = true };

    // The feet of all countries lie within this share of each other.
    private const double SpreadOfFeet = 1e-3;

    private static readonly (WrittenUnit Unit, string Names)[] Known =
    [
        (Metre, "m metre metres meter meters"),
        (Metre with { Parts = 10 }, "dm"),
        (Metre with { Parts = 100 }, "cm"),
        (Metre with { Parts = 1000 }, "mm millimetre millimetres millimeter millimeters"),
        (Metre with { Whole = 1000 }, "km"),
        (AssumedFoot, "ft feet foot"),
        (Of(ShownUnit.Foot), "ift"),
        (Of(ShownUnit.SurveyFoot), "usft ftus us-ft sft"),
        (Degree, "deg degree degrees ° º"),
        (PackedDegree, "dms d.ms d.mmss dd.mmss ddd.mmss"),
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

    public static string Examples => "m, cm, mm, km, ft, usft, deg, dms, \", arcsec, gon, mgon and cc";

    /// <summary>Whether it is a part of a larger unit, as those of standard deviations are.</summary>
    public bool IsFraction => Parts > 1;

    public UnitBasis Basis { get; init; }

    /// <summary>Whether a number is DDD.MMSS.</summary>
    public bool IsPacked { get; private init; }

    public bool IsSexagesimal => IsPacked || IsSpelt;

    public bool IsFoot => Quantity == Quantity.Length && Math.Abs(Whole / ShownUnit.Foot.Size - 1) < SpreadOfFeet;

    private bool IsSpelt { get; init; }

    public static WrittenUnit? Named(string name) => ByName.GetValueOrDefault(name) ?? MultipleOfMetre(name);

    /// <summary>Splits "12.5 mm". Null unless a known unit follows the last digit.</summary>
    public static (WrittenUnit Unit, string Number)? AtEndOf(string text)
    {
        int end = text.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        return end > 0 && Named(text[end..].Trim()) is { } unit ? (unit, text[..end]) : null;
    }

    public static WrittenUnit Of(ShownUnit length) => new(Quantity.Length, length.Size);

    /// <summary>A number of this unit in metres or radians. NaN for DDD.MMSS with 60 minutes or seconds.</summary>
    [MethodImpl(Inline)]
    public double Convert(double number)
    {
        if (IsPacked)
            return Sexagesimal.Unpack(number) * Whole;
        return (IsFraction ? number / Parts : number) * Whole;
    }

    // As results name a unit that has no symbol.
    private static WrittenUnit? MultipleOfMetre(string name) =>
        name is ['x', .. var number, 'm']
        && double.TryParse(number, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double metres)
        && metres is > 0 and < Limits.Magnitude
            ? new WrittenUnit(Quantity.Length, metres)
            : null;
}
