using System.Globalization;
using System.Numerics;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Geodesy.Frames;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>Places the stations that are given in UTM.</summary>
internal sealed class UtmZones
{
    private const double South = ProjectionParameters.SouthernFalseNorthing;

    private static readonly string[] SouthernFrames = ["GDA", "AGD", "ATRF", "NZGD"];
    private static readonly string[] NorthernFrames = ["ETR", "NAD", "ED50", "JGD"];

    private readonly Dictionary<(int Zone, double FalseNorthing), Projection> _projections = [];
    private bool _hasAskedForHemisphere;

    public Geographic PlaceOf(StationText text, ReferenceFrame frame, Source source)
    {
        double easting = source.Number(text.Coordinates[0], text.Line, "the easting");
        double northing = source.Number(text.Coordinates[1], text.Line, "the northing");
        string zoneText = text.Zone.ToUpperInvariant();
        bool isNumber = int.TryParse(
            zoneText.Trim('N', 'S', ' '),
            NumberStyles.None,
            CultureInfo.InvariantCulture,
            out int zone
        );
        if (!isNumber || zone is < 1 or > ProjectionParameters.UtmZones)
            return new Geographic(
                source.Refuse(text.Zone, text.Line, "the zone", "1 to 60, with N or S or neither"),
                0
            );

        // DynAdjust knows only the southern false northing, so files made for it have that in the north too.
        bool isOpen = !zoneText.Any(char.IsLetter) && northing < South;
        bool isNorthern = isOpen ? IsOneOf(NorthernFrames, frame) : zoneText.Contains('N') && northing < South;
        double falseNorthing = isNorthern ? 0 : South;
        if (!_projections.TryGetValue((zone, falseNorthing), out Projection? projection))
            _projections[(zone, falseNorthing)] = projection = new Projection(
                frame.System.Ellipsoid,
                ProjectionParameters.Utm(zone, falseNorthing)
            );
        var position = new Complex(easting, northing);
        if (Complex.IsFinite(position) && !projection.Covers(position))
            source.Problem(text.Line, "the easting and northing lie far outside their zone. The easting comes first.");

        Geographic place = projection.FromPlane(position);
        if (isOpen && !isNorthern && !IsSurelySouthern(place, frame) && !_hasAskedForHemisphere)
        {
            source.Problem(
                text.Line,
                $"neither the zone nor the frame says which hemisphere this is. Write N{zone} or S{zone}, here and "
                    + "for the other stations."
            );
            _hasAskedForHemisphere = true;
        }
        return place;
    }

    // The format is Australia's, where nobody writes the letter.
    private static bool IsSurelySouthern(Geographic place, ReferenceFrame frame) =>
        IsOneOf(SouthernFrames, frame) || StablePlates.At(place) == StablePlates.Australian;

    private static bool IsOneOf(string[] families, ReferenceFrame frame) =>
        Array.Exists(families, family => frame.Key.StartsWith(family, StringComparison.Ordinal));
}
