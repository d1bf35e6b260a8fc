using System.Numerics;
using Pilm.Networks;
using Pilm.Networks.Geodesy;

namespace Pilm.Tests.Geodetic;

/// <summary>Writes a simulated survey as a CSV folder.</summary>
internal static class CsvSurveyWriter
{
    public static readonly Dictionary<char, string> Kinds = "ABCDEHIJKLMPQRSVZ"
        .Zip([
            .. "angle azimuth ellipsoid-chord direction ellipsoid-arc orthometric-height astronomic-latitude".Split(
                ' '
            ),
            .. "astronomic-longitude astronomic-azimuth dh sea-level-arc latitude longitude ellipsoidal-height".Split(
                ' '
            ),
            .. "slope-distance zenith vertical-angle".Split(' '),
        ])
        .ToDictionary();

    /// <summary>
    /// In a projection with heights above the geoid, or else in latitude, longitude and ellipsoidal height.
    /// </summary>
    public static string WriteCsv(
        this GeodeticSurvey survey,
        Scratch scratch,
        Projection? projection,
        bool withStarts = true
    )
    {
        string header = projection is null ? "id,latitude,longitude,height,fixed" : "id,x,y,z,fixed";
        IEnumerable<string> rows = [.. survey.Readings.Select(RowOf), .. survey.Clusters.SelectMany(RowsOf)];
        return scratch.Network(
            string.Join('\n', [header, .. survey.Stations.Select(RowOfStation)]),
            string.Join('\n', ["kind,from,to,third,value,sigma,from_height,to_height,group,correlations", .. rows])
        );

        string RowOfStation(TrueStation station)
        {
            bool isFixed = station.Constraints == "CCC";
            var (place, height) = Ellipsoid.Grs80.FromGeocentric(station.Start);
            if (!isFixed && !withStarts)
                return station.Name;
            if (projection?.ToPlane(place) is Complex grid)
                return $"{station.Name},{grid.Real},{grid.Imaginary},{height - station.Geoid.Height},{isFixed}";
            return $"{station.Name},{place.Latitude / Angles.Degree},{place.Longitude / Angles.Degree},"
                + $"{height},{isFixed}";
        }
    }

    private static string RowOf(Reading reading)
    {
        string[] names = [.. reading.Stations.Select(station => station.Name), "", ""];
        double unit = reading.IsAngle ? Angles.Degree : 1;
        string heights = reading.HasHeights ? $",{Reading.InstrumentHeight},{Reading.TargetHeight}" : "";
        return $"{Kinds[reading.Type]},{string.Join(',', names[..3])},{reading.Value / unit},"
            + $"{reading.Sigma / unit}{heights}";
    }

    private static IEnumerable<string> RowsOf(Vectors cluster, int group)
    {
        double[] sigmas = [.. cluster.Values.Select((_, k) => Math.Sqrt(cluster.Covariance[k, k]))];
        foreach (var (i, value) in cluster.Values.Index())
        {
            var (from, to) = cluster.Members[i / 3];
            string kind = $"geocentric-{(to is null ? "" : "d")}{"xyz"[i % 3]}";
            IEnumerable<double> later = sigmas
                .Select((sigma, j) => cluster.Covariance[i, j] / (sigma * sigmas[i]))
                .Skip(i + 1);
            yield return $"{kind},{from.Name},{to?.Name},,{value},{sigmas[i]},,,g{group},{string.Join(' ', later)}";
        }
    }
}
