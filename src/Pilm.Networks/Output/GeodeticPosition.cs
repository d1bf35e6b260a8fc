using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Output;

/// <summary>Where a result puts a point of a network on the ellipsoid. NaN for one that was left out.</summary>
/// <param name="Place">Its latitude and longitude.</param>
/// <param name="AboveGeoid">Its orthometric height.</param>
/// <param name="Height">Above the ellipsoid.</param>
internal readonly record struct GeodeticPosition(Geographic Place, double AboveGeoid, double Height)
{
    /// <summary>
    /// Geocentric coordinates take both parts of a point, so one that was not adjusted stays as it was given.
    /// </summary>
    public static GeodeticPosition Of(Network network, int index, Point adjusted)
    {
        GeodeticReference reference = network.Reference!;
        Point given = network.Points[index];
        if (network.IsGeographic && given.PartsInUse != Parts.None)
        {
            if (given.Plane == Role.Unused)
                adjusted.Position = given.Position;
            if (given.Height == Role.Unused)
                adjusted.Z = given.HasHeight ? given.Z : 0;
        }
        return new GeodeticPosition(
            reference.PlaceOf(adjusted),
            adjusted.Z,
            adjusted.Z + reference.GeoidAt(index).Height
        );
    }
}
