using System.CommandLine;
using Pilm.Cli.Runs;
using Pilm.Networks;
using Pilm.Networks.Geodesy;

namespace Pilm.Cli.Commands;

/// <summary>The map, and the options that need one.</summary>
internal sealed class MapArguments(Options options)
{
    private readonly Option<string> _map = options.NonEmptyText(
        "--map",
        "FILE",
        "A GeoPackage, Shapefile or GeoJSON file whose vertices follow the adjustment."
    );
    private readonly Option<string> _sheets = options.NonEmptyText(
        "--map-sheets",
        "FIELD",
        "The field that names each parcel's sheet, if sheets were drawn apart."
    );
    private readonly Option<double?> _reach = options.Number(
        "--map-reach",
        "The metres within which a point without map_x and map_y is tied to its only vertex. Default: from the data.",
        $"a number from 0 to {MapChoices.MaxReach}",
        metres => metres is >= 0 and <= MapChoices.MaxReach
    );
    private readonly Option<bool> _straight = options.Flag(
        "--keep-straight",
        "Keep the map's straight lines straight."
    );
    private readonly Option<string> _square = options.NonEmptyText(
        "--keep-square",
        "LAYERS",
        "Keep the right angles and straight walls in these layers, with commas between."
    );

    public MapSource? Read(ParseResult parsed, string? crs, LengthUnit? units)
    {
        if (parsed.GetValue(_map) is not { } path)
        {
            Option[] dependent = [_sheets, _reach, _straight, _square];
            return Array.Find(dependent, option => parsed.GetResult(option) is { Implicit: false }) is { } given
                ? throw new InputException($"{given.Name} needs --map.")
                : null;
        }
        var choices = new MapChoices
        {
            SheetField = parsed.GetValue(_sheets),
            Reach = parsed.GetValue(_reach),
            KeepsStraightLines = parsed.GetValue(_straight),
            SquareLayers = parsed.GetValue(_square)?.Split(',', StringSplitOptions.TrimEntries) ?? [],
            Grid = crs is null ? null : EpsgCodes.NumberOf(crs),
            PlainUnit = units,
        };
        return new MapSource(path, choices);
    }
}
