using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input;

/// <summary>The map projection of a projected system in well-known text.</summary>
/// <param name="system">Its element.</param>
/// <param name="angleUnit">That of the geographic system, in radians.</param>
/// <param name="primeMeridian">In radians.</param>
internal sealed class WktGrid(WktNode system, double angleUnit, double primeMeridian)
{
    // The names of EPSG, GDAL and Esri, simplified.
    private static readonly (ProjectionMethod Method, string Names)[] Methods =
    [
        (ProjectionMethod.TransverseMercator, "transversemercator gausskruger transversemercatorsouthorientated"),
        (ProjectionMethod.LambertConic, "lambertconformalconic lambertconformalconic1sp lambertconformalconic2sp"),
        (ProjectionMethod.LambertConic, "lambertconicconformal1sp lambertconicconformal2sp"),
        (ProjectionMethod.LambertConic, "lambertconicconformal2spmichigan"),
        (ProjectionMethod.PolarStereographic, "polarstereographic stereographicnorthpole stereographicsouthpole"),
        (ProjectionMethod.PolarStereographic, "polarstereographicvarianta polarstereographicvariantb"),
        (ProjectionMethod.ObliqueStereographic, "obliquestereographic doublestereographic"),
        (ProjectionMethod.HotineFromCentre, "hotineobliquemercatorvariantb hotineobliquemercatorazimuthcenter"),
        (ProjectionMethod.HotineFromCentre, $"rectifiedskeworthomorphiccenter obliquemercator {Swiss}"),
        (ProjectionMethod.HotineFromEquator, "hotineobliquemercatorvarianta hotineobliquemercator"),
        (ProjectionMethod.HotineFromEquator, "hotineobliquemercatorazimuthnaturalorigin"),
        (ProjectionMethod.HotineFromEquator, "rectifiedskeworthomorphicnaturalorigin"),
        (ProjectionMethod.Krovak, "krovak krovaknorthorientated"),
        (ProjectionMethod.Albers, "albers albersequalarea albersconicequalarea"),
        (ProjectionMethod.Cassini, "cassini cassinisoldner"),
    ];

    private static readonly (GridParameter Parameter, string Names)[] Parameters =
    [
        (GridParameter.Latitude, "latitudeoforigin latitudeofcenter latitudeofnaturalorigin latitudeoffalseorigin"),
        (GridParameter.Latitude, "latitudeofprojectioncentre"),
        (GridParameter.Longitude, "centralmeridian longitudeofcenter longitudeoforigin longitudeofnaturalorigin"),
        (GridParameter.Longitude, "longitudeoffalseorigin longitudeofprojectioncentre"),
        (GridParameter.Scale, "scalefactor scalefactoratnaturalorigin scalefactoroninitialline ellipsoidscalingfactor"),
        (GridParameter.Scale, "scalefactoratprojectioncentre scalefactoronpseudostandardparallel"),
        (GridParameter.FalseEasting, "falseeasting eastingatfalseorigin eastingatprojectioncentre"),
        (GridParameter.FalseNorthing, "falsenorthing northingatfalseorigin northingatprojectioncentre"),
        (GridParameter.FirstParallel, "standardparallel1 latitudeof1ststandardparallel latitudeofstandardparallel"),
        (GridParameter.FirstParallel, "pseudostandardparallel1 latitudeofpseudostandardparallel"),
        (GridParameter.SecondParallel, "standardparallel2 latitudeof2ndstandardparallel"),
        (GridParameter.Azimuth, "azimuth azimuthofinitialline azimuthatprojectioncentre colatitudeofconeaxis"),
        (GridParameter.Skew, "rectifiedgridangle anglefromrectifiedtoskewgrid xyplanerotation"),
    ];

    private const string Swiss = "swissobliquecylindrical";

    // With these and the rotation, Esri turns Krovak's axes.
    private static readonly string[] AxisScales = ["xscale", "yscale"];

    // Version 1 has no element for it.
    private readonly WktNode _conversion = system.Child("CONVERSION") ?? system;
    private readonly double _unit = system.Unit ?? 1;

    private string MethodName => _conversion.Child("PROJECTION")?.SimpleName ?? "";

    /// <exception cref="FormatException">With the cause, as the rest of a sentence.</exception>
    public CoordinateSystem On(CoordinateSystem datum)
    {
        ProjectionMethod method = ReadMethod();
        foreach (WktNode parameter in _conversion.All("PARAMETER"))
        {
            bool isAxisScale = method == ProjectionMethod.Krovak && AxisScales.Contains(parameter.SimpleName);
            if (parameter.Numbers is not [_] || (Find(Parameters, parameter.SimpleName) is null && !isAxisScale))
                throw new FormatException($"the parameter {UserText.Quote(parameter.Name)} is not understood");
        }

        ProjectionParameters grid = WithAxes(ProjectionParameters.Of(method, primeMeridian, Given));
        CoordinateSystem read = datum with
        {
            Grid = grid,
            GridCode = system.Code,
            Name = system.Name,
            MetresPerUnit = _unit,
        };
        bool isWhole = double.IsFinite(read.NewProjection()!.ToPlane(grid.Origin).Magnitude);
        return isWhole && double.IsNormal(grid.Scale) && double.IsNormal(_unit) && _unit > 0
            ? read
            : throw new FormatException("a parameter of its projection is missing, or out of range");
    }

    private static T? Find<T>((T Meaning, string Names)[] table, string name)
        where T : struct =>
        table.Where(row => row.Names.Split(' ').Contains(name)).Select(row => (T?)row.Meaning).FirstOrDefault();

    private ProjectionMethod ReadMethod()
    {
        // Esri's is the polar one only at a pole.
        if (MethodName == "stereographic" && ProjectionParameters.IsPole(Given(GridParameter.Latitude) ?? 0))
            return ProjectionMethod.PolarStereographic;
        return Find(Methods, MethodName)
            ?? throw new FormatException(
                $"the projection {UserText.Quote(_conversion.Child("PROJECTION")?.Name ?? "")} is not supported. Those "
                    + "are the transverse Mercator, Lambert's conformal conic, the polar and the oblique "
                    + "stereographic, Hotine's, Krovak's, Albers's and Cassini's"
            );
    }

    private double? Given(GridParameter wanted)
    {
        WktNode? parameter = _conversion
            .All("PARAMETER")
            .FirstOrDefault(each => Find(Parameters, each.SimpleName) == wanted);
        if (parameter is not { Numbers: [double value] })
            return wanted == GridParameter.Azimuth && MethodName == Swiss ? Math.PI / 2 : null;
        double usualUnit = wanted switch
        {
            GridParameter.Scale => 1,
            GridParameter.FalseEasting or GridParameter.FalseNorthing => _unit,
            _ => angleUnit,
        };
        return value * (parameter.Unit ?? usualUnit);
    }

    private ProjectionParameters WithAxes(ProjectionParameters grid)
    {
        // A polar grid's axes run along meridians, and are always its easting and northing.
        if (grid.Method == ProjectionMethod.PolarStereographic)
            return grid;

        // Where the method itself turns the grid, the false origin is already a westing and a southing.
        GridAxes? ofMethod = grid switch
        {
            { Method: ProjectionMethod.Krovak } => EsriKrovakAxes(),
            { Scale: < 0 } => GridAxes.WestSouth,
            _ => MethodName.EndsWith("southorientated", StringComparison.Ordinal) ? GridAxes.WestSouth : null,
        };

        // GDAL leaves out the axes of some systems, and Esri those of all.
        GridAxes? ofCode = system.Code is int code ? EpsgCodes.AxesOf(code) : null;
        GridAxes axes = (ofMethod, StatedAxes()) switch
        {
            (GridAxes.WestSouth, GridAxes.SouthWest) => GridAxes.SouthWest,
            var (_, stated) => ofMethod ?? stated ?? ofCode ?? GridAxes.EastNorth,
        };
        grid = grid with { Scale = Math.Abs(grid.Scale), Axes = axes };
        return grid.RunsSouthWest && ofMethod is null && grid.Method != ProjectionMethod.Krovak
            ? grid with
            {
                FalseEasting = -grid.FalseEasting,
                FalseNorthing = -grid.FalseNorthing,
            }
            : grid;
    }

    private GridAxes? StatedAxes() =>
        system.All("AXIS").Take(2).Select(axis => WktNode.Simplify(axis.Texts.LastOrDefault(""))).ToArray() switch
        {
            [] => null,
            ["east", "north"] => GridAxes.EastNorth,
            ["north", "east"] => GridAxes.NorthEast,
            ["west", "south"] => GridAxes.WestSouth,
            ["south", "west"] => GridAxes.SouthWest,
            _ => throw new FormatException("its axes must run east and north, or west and south"),
        };

    private GridAxes? EsriKrovakAxes() =>
        (Number("xscale"), Number("yscale") ?? 1, Number("xyplanerotation") ?? 0) switch
        {
            (null, 1, 0) => null,
            (1, 1, 0) => GridAxes.SouthWest,
            (-1, 1, 90) => GridAxes.EastNorth,
            _ => throw new FormatException("its axes must run east and north, or south and west"),
        };

    private double? Number(string name) =>
        _conversion.All("PARAMETER").FirstOrDefault(each => each.SimpleName == name)?.Numbers[0];
}
