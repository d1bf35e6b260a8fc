using Pilm.Networks;

namespace Pilm.Maps;

/// <summary>What a map cannot say about itself, and what to keep of its shapes.</summary>
public sealed class MapOptions
{
    /// <summary>The field that names each parcel's sheet, if sheets were drawn apart.</summary>
    public string? SheetField { get; init; }

    /// <summary>Whether straight lines stay straight.</summary>
    public bool KeepStraightLines { get; init; }

    /// <summary>The layers whose right angles and straight walls are kept.</summary>
    public IReadOnlyList<string> SquareLayers { get; init; } = [];

    /// <summary>
    /// The metres, up to 100, within which a point that has no place on the map is tied to its only vertex. By default
    /// they follow from the data, and 0 ties no such point.
    /// </summary>
    public double? Reach { get; init; }

    /// <summary>The EPSG code of a flat survey's coordinates, if the map is in another system.</summary>
    public int? Grid { get; init; }

    internal MapChoices ToChoices() =>
        Reach is null or (>= 0 and <= MapChoices.MaxReach)
            ? new()
            {
                SheetField = SheetField,
                KeepsStraightLines = KeepStraightLines,
                SquareLayers = [.. SquareLayers],
                Reach = Reach,
                Grid = Grid,
            }
            : throw new ArgumentException($"Reach is {Reach}; it must be a number from 0 to {MapChoices.MaxReach}.");
}
