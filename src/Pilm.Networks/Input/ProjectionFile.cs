using System.Text;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input;

/// <summary>
/// Reads a .prj file: a coordinate system in version 1 of well-known text, as Esri or GDAL writes it.
/// </summary>
internal sealed class ProjectionFile
{
    // In radians, for an angle that must be a quarter turn and was written with few digits.
    private const double SameAngle = 1e-9;

    private static readonly (string Name, ProjectionMethod Method)[] Methods =
    [
        ("transversemercator", ProjectionMethod.TransverseMercator),
        ("gausskruger", ProjectionMethod.TransverseMercator),
        ("lambertconformalconic", ProjectionMethod.LambertConic),
        ("lambertconformalconic1sp", ProjectionMethod.LambertConic),
        ("lambertconformalconic2sp", ProjectionMethod.LambertConic),
        ("polarstereographic", ProjectionMethod.PolarStereographic),
        ("stereographicnorthpole", ProjectionMethod.PolarStereographic),
        ("stereographicsouthpole", ProjectionMethod.PolarStereographic),
        ("obliquestereographic", ProjectionMethod.ObliqueStereographic),
        ("doublestereographic", ProjectionMethod.ObliqueStereographic),
        ("hotineobliquemercatorazimuthcenter", ProjectionMethod.SwissMercator),
        ("swissobliquecylindrical", ProjectionMethod.SwissMercator),
        ("krovak", ProjectionMethod.Krovak),
    ];

    // The last three only turn Krovak's axes east and north.
    private static readonly string[] KnownParameters =
    [
        .. "latitudeoforigin latitudeofcenter centralmeridian longitudeofcenter longitudeoforigin scalefactor".Split(
            ' '
        ),
        .. "falseeasting falsenorthing standardparallel1 standardparallel2 pseudostandardparallel1 azimuth".Split(' '),
        .. "rectifiedgridangle xscale yscale xyplanerotation".Split(' '),
    ];

    private readonly string _path;
    private readonly WktNode _root;
    private readonly WktNode _geographic;
    private readonly Dictionary<string, double> _parameters = [];

    private ProjectionFile(string path, InputOptions options)
    {
        _path = path;
        WktNode? root = WktNode.Parse(Encoding.UTF8.GetString(TextFile.ReadUtf8(path, options, new Findings())));
        if (root?.Keyword == "COMPD_CS")
            root = root.Children.FirstOrDefault();
        WktNode? geographic = root?.Keyword == "GEOGCS" ? root : root?.Child("GEOGCS");
        if (root is null || geographic is null)
            throw Problem("this is no PROJCS in version 1 of well-known text, as the .prj of a shapefile holds it");
        (_root, _geographic) = (root, geographic);
        foreach (WktNode parameter in root.Children.Where(child => child is { Keyword: "PARAMETER", Numbers: [_] }))
            _parameters[Simplified(parameter.Name)] = parameter.Numbers[0];
    }

    /// <summary>From an EPSG code or the path of a file.</summary>
    public static CoordinateSystem Find(string name, InputOptions options)
    {
        if (File.Exists(name) || EpsgCodes.NumberOf(name) is not int code)
            return new ProjectionFile(name, options).Read();
        return EpsgCodes.All.GetValueOrDefault(code)
            ?? throw new InputException($"{EpsgCodes.Prefix}{code} is not built in. Name its .prj file instead.");
    }

    private static string Simplified(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private static bool IsQuarterTurn(double angle) => Math.Abs(Math.Abs(angle) - Math.PI / 2) < SameAngle;

    private CoordinateSystem Read()
    {
        if (_geographic.Child("DATUM")?.Child("SPHEROID")?.Numbers is not [double axis, double inverseFlattening])
            throw Problem("its SPHEROID is missing");
        var ellipsoid = new Ellipsoid(axis, inverseFlattening == 0 ? double.PositiveInfinity : inverseFlattening);
        if (!ellipsoid.IsPlausible)
            throw Problem("its SPHEROID is not the earth, in metres");

        // Longitudes are given from Greenwich, so they would not fit a system that counts from elsewhere.
        string? authority = PrimeMeridian() == 0 ? _geographic.Child("AUTHORITY")?.Texts.ElementAtOrDefault(1) : null;
        int? code = authority is null ? null : EpsgCodes.NumberOf(authority);
        return new CoordinateSystem(ellipsoid, _root == _geographic ? null : ReadGrid(), code);
    }

    private ProjectionParameters ReadGrid()
    {
        if (_root.Child("UNIT") is { Numbers: not [1] } unit)
            throw Problem($"its unit is {UserText.Quote(unit.Name)}, and coordinates must be in metres");
        bool runsBackwards = _root.Children.Exists(child =>
            child is { Keyword: "AXIS", Texts: [_, string way] } && Simplified(way) is "west"
        );
        ProjectionMethod method = ReadMethod();
        if (runsBackwards || (method == ProjectionMethod.Krovak && _parameters.GetValueOrDefault("xscale") == 1))
            throw Problem("its axes run south and west, and x must be east and y north");

        if (_parameters.Keys.Except(KnownParameters).FirstOrDefault() is { } unknown)
            throw Problem($"the parameter {UserText.Quote(unknown)} is not known");

        double? latitude = Angle("latitudeoforigin") ?? Angle("latitudeofcenter");
        double longitude = Angle("centralmeridian") ?? Angle("longitudeofcenter") ?? Angle("longitudeoforigin") ?? 0;
        var grid = new ProjectionParameters(
            method,
            new Geographic(latitude ?? 0, longitude + PrimeMeridian()),
            _parameters.GetValueOrDefault("scalefactor", 1),
            _parameters.GetValueOrDefault("falseeasting"),
            _parameters.GetValueOrDefault("falsenorthing")
        );
        return WithParallels(grid);
    }

    private ProjectionParameters WithParallels(ProjectionParameters grid)
    {
        double parallel = Angle("standardparallel1") ?? grid.Origin.Latitude;
        return grid.Method switch
        {
            ProjectionMethod.LambertConic => grid with
            {
                FirstParallel = parallel,
                SecondParallel = Angle("standardparallel2") ?? parallel,
            },
            ProjectionMethod.PolarStereographic => grid with
            {
                Origin = grid.Origin with { Latitude = Math.CopySign(Math.PI / 2, parallel) },
                FirstParallel = IsQuarterTurn(parallel) ? Math.CopySign(Math.PI / 2, parallel) : parallel,
            },
            ProjectionMethod.Krovak => grid with
            {
                FirstParallel = Angle("pseudostandardparallel1")
                    ?? throw Problem("its pseudo standard parallel is missing"),
                SecondParallel = Math.PI / 2 - Angle("azimuth") ?? throw Problem("its azimuth is missing"),
            },
            ProjectionMethod.SwissMercator when Angle("azimuth") is double azimuth && !IsQuarterTurn(azimuth) =>
                throw Problem("an oblique Mercator projection is supported only with an azimuth of 90 degrees"),
            _ => grid,
        };
    }

    private ProjectionMethod ReadMethod()
    {
        string name = _root.Child("PROJECTION")?.Name ?? "";
        int known = Array.FindIndex(Methods, method => method.Name == Simplified(name));
        if (known >= 0)
            return Methods[known].Method;
        throw Problem(
            $"the projection {UserText.Quote(name)} is not supported. Those are the transverse Mercator, Lambert's "
                + "conformal conic, the polar and the oblique stereographic, the Swiss one and Krovak's"
        );
    }

    // Both Esri and GDAL write it in degrees, whatever the unit of the other angles.
    private double PrimeMeridian() => (_geographic.Child("PRIMEM")?.Numbers.FirstOrDefault() ?? 0) * Angles.Degree;

    private double? Angle(string name)
    {
        if (!_parameters.TryGetValue(name, out double value))
            return null;
        double unit = _geographic.Child("UNIT")?.Numbers.FirstOrDefault(Angles.Degree) ?? Angles.Degree;

        // The degree is written with too few digits to reach a pole exactly.
        return value * (Math.Abs(unit - Angles.Degree) < SameAngle ? Angles.Degree : unit);
    }

    private InputException Problem(string cause) => new($"{_path}:1: {cause}.");
}
