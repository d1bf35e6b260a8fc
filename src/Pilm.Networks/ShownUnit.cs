using System.Globalization;

namespace Pilm.Networks;

/// <summary>The units that users may choose for the lengths of a result. The names are stored.</summary>
internal enum LengthUnit
{
    M,
    Ft,
    Usft,
}

/// <summary>A unit in which results are given.</summary>
/// <param name="Size">In metres or radians.</param>
/// <param name="Symbol">Stands after a number, and in a table's column <c>unit</c>.</param>
internal sealed record ShownUnit(double Size, string Symbol)
{
    public static readonly ShownUnit Metre = new(1, "m");
    public static readonly ShownUnit Foot = new(0.3048, "ft");
    public static readonly ShownUnit SurveyFoot = new(1200.0 / 3937, "usft");
    public static readonly ShownUnit Degree = new(Angles.Degree, "deg");
    public static readonly ShownUnit Arcsecond = new(Angles.Arcsecond, "arcsec");
    public static readonly ShownUnit Gon = new(Angles.Gon, "gon");

    // Definitions round the survey foot, and no two units are nearly so close.
    private const double SameShare = 1e-9;

    private const double MillimetresPerMetre = 1000;

    public static ShownUnit Of(LengthUnit unit) =>
        unit switch
        {
            LengthUnit.M => Metre,
            LengthUnit.Ft => Foot,
            LengthUnit.Usft => SurveyFoot,
        };

    /// <summary>One without a symbol of its own, such as Clarke's foot, is shown as a multiple of the metre.</summary>
    public static ShownUnit OfLength(double metres) =>
        Array.Find([Metre, Foot, SurveyFoot], known => Math.Abs(metres / known.Size - 1) < SameShare)
        ?? new ShownUnit(metres, string.Create(CultureInfo.InvariantCulture, $"x{metres:R}m"));

    /// <summary>That of the network's projection, or else the metre.</summary>
    public static ShownUnit OfCoordinates(Network network) =>
        network.Reference is { Projection: not null, System: var system } ? OfLength(system.MetresPerUnit) : Metre;

    /// <summary>The user's choice, or else the input's, or else that of the coordinates.</summary>
    public static ShownUnit For(Network network, LengthUnit? choice) =>
        (choice ?? network.Rules.Unit) is { } chosen ? Of(chosen) : OfCoordinates(network);

    /// <summary>A value in metres or radians, as a number of this unit with its symbol.</summary>
    public string Show(double value, string format) =>
        $"{(value / Size).ToString(format, CultureInfo.InvariantCulture)} {Symbol}";

    /// <summary>A length of the size of an error: in millimetres among metres, and as finely in another unit.</summary>
    public string ShowSmall(double metres) =>
        this == Metre
            ? string.Create(CultureInfo.InvariantCulture, $"{metres * MillimetresPerMetre:0.0} mm")
            : Show(metres, "0.0000");
}
