namespace Pilm.Networks.Geodesy.Frames;

/// <summary>A polygon in longitude and latitude. Across the date line it runs on past 180°.</summary>
internal sealed class Outline(params (double Longitude, double Latitude)[] corners)
{
    private readonly double _west = corners.Min(corner => corner.Longitude);

    public bool Contains(Geographic place)
    {
        double latitude = place.Latitude / Angles.Degree;
        double longitude = _west + Angles.Positive(place.Longitude - _west * Angles.Degree) / Angles.Degree;
        bool isInside = false;
        var last = corners[^1];
        foreach (var next in corners)
        {
            if (last.Latitude > latitude != next.Latitude > latitude)
            {
                double share = (latitude - last.Latitude) / (next.Latitude - last.Latitude);
                isInside ^= longitude < last.Longitude + share * (next.Longitude - last.Longitude);
            }
            last = next;
        }
        return isInside;
    }
}
