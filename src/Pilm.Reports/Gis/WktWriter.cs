using Pilm.Networks;
using Pilm.Networks.Geodesy;
using static System.FormattableString;

namespace Pilm.Reports.Gis;

/// <summary>Defines a coordinate system in version 1 of well-known text, with GDAL's names.</summary>
internal static class WktWriter
{
    public static string Define(CoordinateSystem system)
    {
        var datum = EpsgDatum.Find(system.GeographicCode);
        string geographic = Geographic(system, datum);
        if (system.Grid is not { } grid)
            return geographic;

        double longitude = grid.Origin.Longitude - (datum?.PrimeMeridian ?? 0);
        var (method, parameters) = MethodOf(grid, longitude / Angles.Degree);

        // The axes turn the grid after its false origin is added.
        double perMetre = (grid.RunsSouthWest ? -1 : 1) / system.MetresPerUnit;
        return Element(
            "PROJCS",
            system.Name,
            [
                geographic,
                Element("PROJECTION", method),
                .. parameters.Select(parameter => Parameter(parameter.Name, parameter.Value)),
                Parameter("false_easting", grid.FalseEasting * perMetre),
                Parameter("false_northing", grid.FalseNorthing * perMetre),
                Element("UNIT", NameOfUnit(system.MetresPerUnit), Number(system.MetresPerUnit)),
                .. AxesOf(grid),
                Authority(system.GridCode),
            ]
        );
    }

    private static string Geographic(CoordinateSystem system, EpsgDatum? datum)
    {
        var (axis, inverseFlattening) = system.Ellipsoid;
        double meridian = (datum?.PrimeMeridian ?? 0) / Angles.Degree;
        string spheroid = Element(
            "SPHEROID",
            datum?.EllipsoidName ?? "",
            Number(axis),
            Number(double.IsFinite(inverseFlattening) ? inverseFlattening : 0)
        );
        string? shift = system.ToWgs84 is var ((x, y, z), (aboutX, aboutY, aboutZ), scale)
            ? Invariant($"TOWGS84[{x},{y},{z},{aboutX},{aboutY},{aboutZ},{scale}]")
            : null;
        return Element(
            "GEOGCS",
            datum?.Name ?? system.DatumName,
            Element("DATUM", datum?.DatumName ?? system.DatumName, spheroid, shift),
            Element("PRIMEM", meridian == 0 ? "Greenwich" : "", Number(meridian)),
            Element("UNIT", "degree", Number(Angles.Degree)),
            // Some systems on another meridian count in grads, and these angles are degrees.
            Authority(meridian == 0 ? datum?.Code : null)
        );
    }

    private static (string Name, (string Name, double Value)[] Parameters) MethodOf(
        ProjectionParameters grid,
        double longitude
    )
    {
        double latitude = grid.Origin.Latitude / Angles.Degree;
        var (first, second) = (grid.FirstParallel / Angles.Degree, grid.SecondParallel / Angles.Degree);
        (string, double)[] origin = [("latitude_of_origin", latitude), ("central_meridian", longitude)];
        (string, double)[] centre = [("latitude_of_center", latitude), ("longitude_of_center", longitude)];
        (string, double)[] parallels = [("standard_parallel_1", first), ("standard_parallel_2", second)];
        (string, double)[] line =
        [
            ("azimuth", grid.Azimuth / Angles.Degree),
            ("rectified_grid_angle", grid.Skew / Angles.Degree),
        ];
        (string, double) scale = ("scale_factor", grid.Scale);
        return grid.Method switch
        {
            ProjectionMethod.TransverseMercator
                when grid is { Axes: GridAxes.WestSouth, FalseEasting: 0, FalseNorthing: 0 } => (
                "Transverse_Mercator_South_Orientated",
                [.. origin, scale]
            ),
            ProjectionMethod.TransverseMercator => ("Transverse_Mercator", [.. origin, scale]),
            ProjectionMethod.LambertConic when first == latitude && second == latitude => (
                "Lambert_Conformal_Conic_1SP",
                [.. origin, scale]
            ),
            ProjectionMethod.LambertConic when grid.Scale == 1 => (
                "Lambert_Conformal_Conic_2SP",
                [.. origin, .. parallels]
            ),

            // Only Esri has a name for two parallels with a scale.
            ProjectionMethod.LambertConic => ("Lambert_Conformal_Conic", [.. origin, .. parallels, scale]),
            ProjectionMethod.PolarStereographic => (
                "Polar_Stereographic",
                [("latitude_of_origin", first), origin[1], scale]
            ),
            ProjectionMethod.ObliqueStereographic => ("Oblique_Stereographic", [.. origin, scale]),
            ProjectionMethod.HotineFromCentre => (
                "Hotine_Oblique_Mercator_Azimuth_Center",
                [.. centre, .. line, scale]
            ),
            ProjectionMethod.HotineFromEquator => ("Hotine_Oblique_Mercator", [.. centre, .. line, scale]),
            ProjectionMethod.Krovak => (
                "Krovak",
                [.. centre, ("azimuth", 90 - second), ("pseudo_standard_parallel_1", first), scale]
            ),
            ProjectionMethod.Albers => ("Albers_Conic_Equal_Area", [.. centre, .. parallels]),
            ProjectionMethod.Cassini => ("Cassini_Soldner", origin),
        };
    }

    private static string[] AxesOf(ProjectionParameters grid)
    {
        if (grid.Method == ProjectionMethod.PolarStereographic)
            return [];
        var (x, y) = grid.RunsSouthWest
            ? (Element("AXIS", "Westing", "WEST"), Element("AXIS", "Southing", "SOUTH"))
            : (Element("AXIS", "Easting", "EAST"), Element("AXIS", "Northing", "NORTH"));
        return grid.Axes is GridAxes.EastNorth or GridAxes.WestSouth ? [x, y] : [y, x];
    }

    private static string NameOfUnit(double metres) =>
        metres switch
        {
            1 => "metre",
            0.3048 => "foot",
            1200.0 / 3937 => "US survey foot",
            _ => "",
        };

    private static string? Authority(int? code) => code is null ? null : Element("AUTHORITY", "EPSG", $"\"{code}\"");

    private static string Parameter(string name, double value) => Element("PARAMETER", name, Number(value));

    // The last digits would show the way through radians.
    private static string Number(double value) => Invariant($"{value + 0:G15}");

    private static string Element(string keyword, string name, params string?[] parts)
    {
        string text = string.Concat(name.Where(letter => letter != '"' && !char.IsControl(letter)));
        return $"{keyword}[{string.Join(',', [$"\"{(text == "" ? "unknown" : text)}\"", .. parts.OfType<string>()])}]";
    }
}
