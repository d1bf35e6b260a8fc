using System.Globalization;
using System.Numerics;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Geodesy.Frames;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>Places the stations that are given in UTM.</summary>
internal sealed class UtmZones(CoordinateSystem system)
{
    private const double South = ProjectionParameters.SouthernFalseNorthing;

    private readonly Dictionary<(int Zone, double FalseNorthing), Projection> _projections = [];
    private readonly AreaOfUse _area = EpsgDatum.Find(system.GeographicCode ?? EpsgDatum.Wgs84)!.Area;
    private bool _hasAskedForHemisphere;

    public Geographic PlaceOf(StationText text)
    {
        double easting = text.Number(0, "the easting");
        double northing = text.Number(1, "the northing");
        string zoneText = text.Zone.ToUpperInvariant();
        string digits = zoneText.Trim('N', 'S', ' ');
        bool isNumber = int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int zone);
        if (!isNumber || zone is < 1 or > ProjectionParameters.UtmZones)
            return new(text.Source.Refuse(text.Zone, text.Line, "the zone", "1 to 60, with N or S or neither"), 0);

        var position = new Complex(easting, northing);
        Projection southern = ProjectionOf(zone, South);
        Projection northern = ProjectionOf(zone, 0);

        // DynAdjust knows only the southern false northing, so files made for it have that in the north too.
        Projection projection =
            northing >= South || zoneText.Contains('S') ? southern
            : zoneText.Contains('N') ? northern
            : Evident() ?? AskForHemisphere();
        if (Complex.IsFinite(position) && !projection.Covers(position))
            text.Problem("the easting and northing lie far outside their zone. The easting comes first.");
        return projection.FromPlane(position);

        // The format is Australia's, where nobody writes the letter. Elsewhere the frame's area may tell.
        Projection? Evident()
        {
            Geographic south = southern.FromPlane(position);
            bool fitsSouth = _area.Contains(south);
            if (fitsSouth && StablePlates.At(south) == StablePlates.Australian)
                return southern;
            bool fitsNorth = _area.Contains(northern.FromPlane(position));
            return fitsSouth == fitsNorth ? null
                : fitsSouth ? southern
                : northern;
        }

        Projection AskForHemisphere()
        {
            if (!_hasAskedForHemisphere && southern.Covers(position))
            {
                text.Problem(
                    $"neither the zone nor the frame says which hemisphere this is. Write N{zone} or S{zone}, here "
                        + "and for the other stations."
                );
                _hasAskedForHemisphere = true;
            }
            return southern;
        }
    }

    private Projection ProjectionOf(int zone, double falseNorthing)
    {
        if (!_projections.TryGetValue((zone, falseNorthing), out Projection? projection))
            _projections[(zone, falseNorthing)] = projection = new Projection(
                system.Ellipsoid,
                ProjectionParameters.Utm(zone, falseNorthing)
            );
        return projection;
    }
}
