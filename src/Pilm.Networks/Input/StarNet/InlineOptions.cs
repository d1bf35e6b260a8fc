using static Pilm.Networks.Input.StarNet.DataLine;

namespace Pilm.Networks.Input.StarNet;

/// <summary>The lines that begin with a full stop. Without a value, most return to the project's setting.</summary>
internal sealed class InlineOptions(Project project)
{
    public const string Include = "INCLUDE";
    public const string Data = "DATA";

    // Further from 1, it is a change of unit or a mistake.
    private const double MaxScaleError = 0.1;

    // These choose what Star*Net lists, and change no result.
    private static readonly string[] OfListing = "ELLIPSE RELATIVE PTOLERANCE COPYINPUT LOSTSTATIONS".Split(' ');

    private static readonly string[] Known =
    [
        .. "2D 3D 3REDUCE ADDCENTERING ALIAS CURVE DATA DELTA EDM ELEVATION GPS GRID INCLUDE INSTRUMENT".Split(' '),
        .. "LONGITUDE MAPMODE MEASURED MULTIPLIER NORMALIZE ORDER PRISM REFRACTION SCALE SEPARATOR UNITS".Split(' '),
        .. OfListing,
    ];

    private Modes Usual => project.Modes;

    /// <summary>In full. Null for a record, and for what is no option or might be several.</summary>
    public static string? NameOf(DataLine line) => line.Code is ['.', _, ..] ? Keyword(line.Code[1..], Known) : null;

    public static string Choice(string word, params string[] choices) =>
        Keyword(word, choices)
        ?? throw Fault($"{UserText.Quote(word)} is not supported here; it must be {string.Join(" or ", choices)}.");

    public static double CheckScale(double scale) =>
        Math.Abs(scale - 1) <= MaxScaleError ? scale : throw Fault("a scale factor must lie between 0.9 and 1.1.");

    public static double RefractionOf(string field) =>
        Modes.RefractionFactor * NumberIn(field) is var coefficient and >= -10 and <= 10
            ? coefficient
            : throw Fault("a coefficient of refraction must lie between -5 and 5.");

    /// <summary>The modes after any option but <see cref="Include"/>.</summary>
    public Modes Apply(DataLine line, Modes modes) =>
        (NameOf(line), line.Fields) switch
        {
            ("2D", []) => modes with { Format = DataFormat.Plane },
            ("3D", []) => modes with { Format = DataFormat.Space },
            ("3REDUCE", []) => modes with { Format = DataFormat.Reduced },
            ("ADDCENTERING", var words) => modes with { AddsCentring = IsOn(words) },
            ("CURVE", var words) => modes with { IsPrecorrected = !IsOn(words) },
            (Data, var words) => modes with { IsOff = !IsOn(words) },
            ("DELTA", var words) => modes with { IsDelta = IsOn(words) },
            ("EDM", []) => modes with { PropagatesPpm = false },
            ("EDM", [var word]) => modes with { PropagatesPpm = Choice(word, "ADDITIVE", "PROPAGATE") != "ADDITIVE" },
            ("ELEVATION", []) => modes with { HasEllipsoidalHeights = false },
            ("ELEVATION", [var word]) => modes with
            {
                HasEllipsoidalHeights = Choice(word, "ORTHOMETRIC", "ELLIPSOIDAL") != "ORTHOMETRIC",
            },
            ("GPS", [_, ..] words) => modes with { Vectors = modes.Vectors.After(words, Usual.Vectors) },
            ("GRID", var words) => OnGrid(words, modes),
            ("MEASURED", var words) => NamesBearings(words) ? modes with { HasGeodeticBearings = true } : modes,
            ("INSTRUMENT", _) => modes with { Instrument = project.InstrumentNamed(TextOf(line)) },
            ("LONGITUDE", []) => modes with { IsWestNegative = Usual.IsWestNegative },
            ("LONGITUDE", [var word]) => modes with
            {
                IsWestNegative = Choice(word, "PositiveWest", "NegativeWest") != "PositiveWest",
            },
            ("MAPMODE", [_] words) => modes with { IsMap = IsOn(words) },
            ("MULTIPLIER", []) => modes with { Multiplier = 1 },
            ("MULTIPLIER", [var factor]) when NumberIn(factor) > 0 => modes with { Multiplier = NumberIn(factor) },
            ("ORDER", []) => modes with { IsEastFirst = Usual.IsEastFirst, IsBacksightFirst = Usual.IsBacksightFirst },
            ("ORDER", var words) => words.Aggregate(modes, InOrder),
            ("PRISM", [var word]) when TryNumber(word) == 0 || Keyword(word, "OFF", "ON") == "OFF" => modes,
            ("REFRACTION", []) => modes with { Refraction = Usual.Refraction },
            ("REFRACTION", [var value]) => modes with { Refraction = RefractionOf(value) },
            ("SCALE", []) => modes with { Scale = Usual.Scale },
            ("SCALE", [var factor]) when !project.IsGrid => modes with { Scale = CheckScale(NumberIn(factor)) },
            ("SEPARATOR", []) => modes with { Separator = Usual.Separator },
            ("SEPARATOR", [[var mark]]) => modes with { Separator = mark },
            ("UNITS", []) => modes with { Metres = Usual.Metres, IsGon = Usual.IsGon, GonError = Usual.GonError },
            ("UNITS", var words) => words.Aggregate(modes, InUnit),

            // Both faces are brought together in any case.
            ("NORMALIZE", _) => modes,
            ({ } name, _) when OfListing.Contains(name) => modes,
            _ => throw Fault($"the option {UserText.Quote($"{line.Code} {TextOf(line)}".Trim())} is not supported."),
        };

    /// <summary>What follows an option, as one name. It may stand in quotes.</summary>
    public static string TextOf(DataLine line) => line.Fields is [] ? line.Description : string.Join(' ', line.Fields);

    private static bool IsOn(string[] words) =>
        Choice(words is [] ? "ON" : string.Join(' ', words), "ON", "OFF") == "ON";

    private static string[] SortsIn(string[] words) =>
        Array.ConvertAll(words, word => Choice(word, "BEARINGS", "AZIMUTHS", "DISTANCES", "ANGLES", "DIRECTIONS"));

    private static bool NamesBearings(string[] words) => words is [] || SortsIn(words).Any(IsBearing);

    private static bool IsBearing(string sort) => sort is "BEARINGS" or "AZIMUTHS";

    private static Modes InOrder(Modes modes, string word) =>
        Choice(word.Replace("-", "", StringComparison.Ordinal), "NE", "EN", "AtFromTo", "FromAtTo") switch
        {
            "NE" => modes with { IsEastFirst = false },
            "EN" => modes with { IsEastFirst = true },
            var stations => modes with { IsBacksightFirst = stations == "FromAtTo" },
        };

    private static Modes InUnit(Modes modes, string word)
    {
        if (Modes.LinearUnit(word) is double metres)
            return modes with { Metres = metres };
        return Keyword(word, "DMS", "GONS", "GRADS", "MILLIGONS", "CC", "SECONDS") switch
        {
            "DMS" => modes with { IsGon = false },
            "GONS" or "GRADS" => modes with { IsGon = true },
            "MILLIGONS" => modes with { GonError = Angles.Gon / 1000 },
            "CC" or "SECONDS" => modes with { GonError = Angles.CentesimalSecond },
            _ => throw Fault($"{UserText.Quote(word)} is none of the units Meters, FeetUS, FeetInt, DMS and GONS."),
        };
    }

    private Modes OnGrid(string[] words, Modes modes)
    {
        if (project.IsGrid && (words is [] || !SortsIn(words).All(IsBearing)))
            throw Fault("only bearings may be reduced to the grid already. Give distances and angles as measured.");
        return modes with { HasGeodeticBearings = false };
    }
}
