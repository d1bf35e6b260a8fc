using System.Text.RegularExpressions;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input.StarNet;

/// <summary>Finds EPSG's grid by the key that the CS-MAP library gives it, as Star*Net's projects do.</summary>
internal static partial class GridNames
{
    private const string States =
        "AL Alabama,AK Alaska,AZ Arizona,AR Arkansas,CA California,CO Colorado,CT Connecticut,DE Delaware,FL Florida,"
        + "GA Georgia,HI Hawaii,ID Idaho,IL Illinois,IN Indiana,IA Iowa,KS Kansas,KY Kentucky,LA Louisiana,ME Maine,"
        + "MD Maryland,MA Massachusetts,MI Michigan,MN Minnesota,MS Mississippi,MO Missouri,MT Montana,NE Nebraska,"
        + "NV Nevada,NH New Hampshire,NJ New Jersey,NM New Mexico,NY New York,NC North Carolina,ND North Dakota,"
        + "OH Ohio,OK Oklahoma,OR Oregon,PA Pennsylvania,RI Rhode Island,SC South Carolina,SD South Dakota,"
        + "TN Tennessee,TX Texas,UT Utah,VT Vermont,VA Virginia,WA Washington,WV West Virginia,WI Wisconsin,WY Wyoming";

    private static readonly string[] Numerals = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X"];

    // Keys without their punctuation, and EPSG's names. The project has its own unit, so a final F is ignored.
    private static readonly (string Key, string Name)[] Patterns =
    [
        (@"UTM83(\d+)N?I?F?", "NAD83 / UTM zone $1N"),
        (@"UTM27(\d+)N?I?F?", "NAD27 / UTM zone $1N"),
        (@"UTMHP(\d+)N?I?F?", "NAD83(HARN) / UTM zone $1N"),
        (@"UTM84(\d+[NS])", "WGS 84 / UTM zone $1"),
        (@"(?:NAD83)?CSRSUTM(\d+)N?", "NAD83(CSRS) / UTM zone $1N"),
        (@"(?:NAD83)?CSRSMTM(\d+)", "NAD83(CSRS) / MTM zone $1"),
        (@"(?:CANA83|MTM83|NAD83MTM)M?(\d+)", "NAD83 / MTM zone $1"),
        (@"ETRS89UTM(\d+)N?", "ETRS89 / UTM zone $1N"),
        (@"(?:GDA2020MGA|MGA2020|MGA20)(\d\d)", "GDA2020 / MGA zone $1"),
        (@"(?:GDA94MGA|MGA94|MGA)(\d\d)", "GDA94 / MGA zone $1"),
        ("NEWBRUNSWICK83", "NAD83(CSRS) / New Brunswick Stereographic"),
        ("BRITISHNATGRID|OSGB1936NATIONALGRID", "OSGB36 / British National Grid"),
        ("NZGD2000NZTM|NZTM(?:2000)?", "NZGD2000 / New Zealand Transverse Mercator 2000"),
    ];

    /// <summary>Also by EPSG's own code or name. Null if it is not known.</summary>
    public static CoordinateSystem? Find(string name)
    {
        if (name.StartsWith(EpsgCodes.Prefix, StringComparison.OrdinalIgnoreCase))
            return EpsgCodes.NumberOf(name) is int number ? EpsgCodes.Get(number) : null;
        string key = Simplify(name);
        string wanted = Patterns
            .Select(pattern => (Match: Regex.Match(key, $"^(?:{pattern.Key})$"), pattern.Name))
            .Where(each => each.Match.Success)
            .Select(each => Simplify(each.Match.Result(each.Name)))
            .FirstOrDefault(key);
        (int Code, string Name)[] grids = [.. EpsgCodes.Grids];
        int code = Array.Find(grids, grid => Simplify(grid.Name) == wanted).Code;
        if (code == 0)
            code = StatePlane(name, grids);
        return code == 0 ? null : EpsgCodes.Get(code);
    }

    private static string Simplify(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    // Zero if there is none. EPSG has a zone in feet only where the state's law does.
    private static int StatePlane(string name, (int Code, string Name)[] grids)
    {
        Match key = StatePlaneKey().Match(name.ToUpperInvariant());
        string? state = Array.Find(States.Split(','), each => each[..2] == key.Groups["state"].Value);
        if (state is null)
            return 0;
        string datum = key.Groups["datum"].Value switch
        {
            "83" => "NAD83",
            "HP" or "HARN" => "NAD83(HARN)",
            "NSRS07" => "NAD83(NSRS2007)",
            "NSRS11" => "NAD83(2011)",
            _ => "NAD27",
        };
        string start = $"{datum} / {state[3..]}";
        string wanted = key.Groups["zone"].Value;
        var zones = grids
            .Where(grid => grid.Name.StartsWith(start, StringComparison.Ordinal))
            .SelectMany(grid => KeysOf(grid.Name[start.Length..]).Select(zone => (Key: zone, grid.Code)))
            .ToLookup(zone => zone.Key, zone => zone.Code);
        string[] tried = [wanted, WithoutEnd("F"), WithoutEnd("IF")];
        return tried.SelectMany(zone => zones[zone]).FirstOrDefault();

        string WithoutEnd(string unit) =>
            wanted.EndsWith(unit, StringComparison.Ordinal) ? wanted[..^unit.Length] : wanted;
    }

    private static IEnumerable<string> KeysOf(string zone)
    {
        Match match = ZoneName().Match(zone);
        if (!match.Success)
            return [];
        string unit = match.Groups["unit"].Value switch
        {
            "ftUS" => "F",
            "ft" => "IF",
            _ => "",
        };
        string[] keys = match.Groups["zone"].Value switch
        {
            "Mainland" or "Single Zone" => [""],
            "Island" => ["IS"],
            var words when int.TryParse(words, out int number) => [words, Numerals[number - 1]],
            var words => [string.Concat(words.Where(char.IsUpper))],
        };
        return keys.Select(key => key + unit);
    }

    [GeneratedRegex(
        @"^(?:(?<datum>NSRS07|NSRS11|HARN)[./](?<state>[A-Z]{2})|(?<state>[A-Z]{2})(?<datum>83|27|HP|(?=-)))"
            + "-?(?<zone>[A-Z0-9]*)$"
    )]
    private static partial Regex StatePlaneKey();

    [GeneratedRegex(
        "^(?: zone (?<zone>10|[1-9]|[IV]+)| (?<zone>Mainland|Single Zone|(?:Long )?Island|Offshore"
            + @"|(?:(?:North|South|East|West) )?Central|North|South|East|West))?(?: \((?<unit>ftUS|ft)\))?$"
    )]
    private static partial Regex ZoneName();
}
