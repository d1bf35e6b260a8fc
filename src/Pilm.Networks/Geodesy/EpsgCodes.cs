using System.Globalization;

namespace Pilm.Networks.Geodesy;

/// <summary>
/// The coordinate systems that are known by their code in the EPSG Geodetic Parameter Dataset of IOGP.
/// </summary>
internal static class EpsgCodes
{
    public const string Prefix = "EPSG:";

    // In metres. Definitions that put every place this near each other differ only in how they were written.
    private const double SamePosition = 1e-3;
    private const double SameUnit = 1e-10;

    // The columns of the projected systems.
    private const int NameColumn = 1;
    private const int DatumColumn = 2;
    private const int UnitColumn = 3;
    private const int AreaColumn = 4;
    private const int MethodColumn = 8;
    private const int AxesColumn = 9;
    private const int ParameterColumn = 10;

    private static readonly EpsgTable Projected = new("projected");
    private static readonly EpsgTable Others = new("others");

    public static IEnumerable<(int Code, string Name)> Grids =>
        Projected.Rows.Select(row => (row.Code, row.Text(NameColumn)));

    /// <summary>The number in "EPSG:25832", or a number alone.</summary>
    public static int? NumberOf(string text)
    {
        string digits = text.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase) ? text[Prefix.Length..] : text;
        return int.TryParse(digits.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out int code) ? code : null;
    }

    /// <summary>A compound system, or one with ellipsoidal heights, gives its horizontal part.</summary>
    /// <exception cref="InputException">It is not supported.</exception>
    public static CoordinateSystem Get(int code)
    {
        if (Others.Find(code) is { } other)
            return other.Text(1) == "same"
                ? Get(other.Integer(2)!.Value)
                : throw new InputException($"{Prefix}{code} {Objection(other.Text(1), other.Text(2))}.");
        if (EpsgDatum.Find(code) is { } datum)
            return datum.System;
        return Projected.Find(code) is { } row
            ? GridOf(row, EpsgDatum.Find(row.Integer(DatumColumn))!)
            : throw new InputException(
                $"{Prefix}{code} is no horizontal coordinate system that is known here. "
                    + "If it is new, name its .prj file as the projection."
            );
    }

    /// <summary>
    /// EPSG's system with the same datum, unit and grid, or else the given one. Of several it is the one with the code
    /// that the given one claims, or else the one that is used most widely.
    /// </summary>
    public static CoordinateSystem Identify(CoordinateSystem system)
    {
        if (EpsgDatum.Find(system.GeographicCode) is not { } datum)
            return system with { GridCode = null };
        if (system.Grid is not { } grid)
            return datum.System;
        CoordinateSystem? known = Projected
            .Rows.Where(row => row.Integer(DatumColumn) == datum.Code)
            .Select(row => GridOf(row, datum))
            .Where(candidate => HasSameGrid(candidate, system))
            .MaxBy(candidate =>
                (candidate.Code == system.Code, candidate.Grid!.Value.Axes == grid.Axes, candidate.Area!.Value.Diagonal)
            );
        return known ?? system with { GridCode = null, Area = datum.Area };
    }

    /// <summary>By what they do, since one grid can be written with several sets of parameters.</summary>
    public static bool HasSameGrid(CoordinateSystem known, CoordinateSystem other)
    {
        if (Math.Abs(known.MetresPerUnit - other.MetresPerUnit) > SameUnit)
            return false;
        var (first, second) = (known.NewProjection()!, other.NewProjection()!);
        AreaOfUse area = known.Area!.Value;
        Geographic[] places = [area.At(0.1, 0.1), area.At(0.5, 0.8), area.At(0.9, 0.3)];
        return places.All(place => (first.ToPlane(place) - second.ToPlane(place)).Magnitude < SamePosition);
    }

    /// <summary>Null for a code that is not that of a supported grid.</summary>
    public static GridAxes? AxesOf(int code) =>
        Projected.Find(code) is { } row ? Enum.Parse<GridAxes>(row.Text(AxesColumn)) : null;

    private static string Objection(string reason, string detail) =>
        reason switch
        {
            "replaced" => $"is deprecated. Use {Prefix}{detail}, which replaces it",
            "method" => $"has the projection method {detail}, which is not supported",
            "geocentric" => "is geocentric. Name a map projection, or a system of latitude and longitude",
            "angles" => "does not count in degrees from Greenwich. Name a system that does",
            _ => $"has heights that its code does not tell how to read. Name its horizontal part, {Prefix}{detail}, "
                + "and give the heights upwards, with their unit",
        };

    private static CoordinateSystem GridOf(EpsgRow row, EpsgDatum datum)
    {
        var method = Enum.Parse<ProjectionMethod>(row.Text(MethodColumn));
        var axes = Enum.Parse<GridAxes>(row.Text(AxesColumn));
        return datum.System with
        {
            Grid = ProjectionParameters.Of(method, datum.PrimeMeridian, Given) with { Axes = axes },
            GridCode = row.Code,
            Name = row.Text(NameColumn),
            MetresPerUnit = row.Number(UnitColumn),
            Area = row.Area(AreaColumn),
        };

        double? Given(GridParameter parameter)
        {
            bool isAngle = parameter is < GridParameter.Scale or > GridParameter.FalseNorthing;
            return row.Optional(ParameterColumn + (int)parameter) * (isAngle ? Angles.Degree : 1);
        }
    }
}
