using System.Text;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input;

/// <summary>
/// Reads a .prj file: a coordinate system in version 2 of well-known text, or in version 1 as Esri or GDAL writes it.
/// </summary>
internal static class ProjectionFile
{
    // In radians, for a prime meridian that was written with few digits.
    private const double SameMeridian = 1e-9;

    /// <summary>From an EPSG code or the path of a file.</summary>
    public static CoordinateSystem Find(string name, InputOptions options)
    {
        if (!InputDisk.HasFile(name) && EpsgCodes.NumberOf(name) is int code)
            return EpsgCodes.Get(code);
        if (!InputDisk.HasFile(name) && name.StartsWith(EpsgCodes.Prefix, StringComparison.OrdinalIgnoreCase))
            throw new InputException(
                $"{UserText.Quote(name)} is no EPSG code. Name the horizontal system alone, such as EPSG:25832."
            );
        string text = Encoding.UTF8.GetString(TextFile.ReadUtf8(new InputFile(name, options, new Findings())));
        try
        {
            return Parse(text);
        }
        catch (FormatException error)
        {
            throw new InputException($"{name}:1: {error.Message}.");
        }
    }

    /// <exception cref="FormatException">With the cause, as the rest of a sentence.</exception>
    public static CoordinateSystem Parse(string text)
    {
        WktNode? whole = WktNode.Parse(text);
        whole = whole?.Child("COMPD_CS") ?? whole;
        WktNode? bound = whole?.Child("BOUNDCRS");
        WktNode? holder = bound?.Child("SOURCECRS") ?? whole;
        WktNode? projected = holder?.Child("PROJCS");
        WktNode geographic = (projected ?? holder)?.Child("GEOGCS")
            ?? throw new FormatException(
                "this is no projected or geographic system in well-known text, as the .prj of a shapefile holds it"
            );

        double meridian = PrimeMeridianOf(geographic, projected?.Child("CONVERSION") is not null);
        CoordinateSystem system = DatumOf(geographic, meridian, bound);
        if (projected is not null)
            system = new WktGrid(projected, AngleUnitOf(geographic), meridian).On(system);
        else if (geographic.Child("CS")?.SimpleName == "cartesian")
            throw new FormatException("this system is geocentric. Name a map projection, or latitude and longitude");
        else if (meridian != 0)
            throw new FormatException("its longitudes do not count from Greenwich. Name a system in which they do");
        if (projected is not null && whole!.Child("VERT_CS") is { } vertical)
            CheckHeights(vertical, system.MetresPerUnit);

        system = EpsgCodes.Identify(system);
        return AreaOf(projected ?? geographic) is { } area ? system with { Area = area } : system;
    }

    private static double AngleUnitOf(WktNode geographic) => geographic.Unit ?? Angles.Degree;

    // In version 1 both Esri and GDAL write it in degrees, whatever the unit of the other angles.
    private static double PrimeMeridianOf(WktNode geographic, bool isVersionTwo)
    {
        WktNode? meridian = geographic.Child("PRIMEM");
        double unit = meridian?.Unit ?? (isVersionTwo ? AngleUnitOf(geographic) : Angles.Degree);
        return (meridian?.Numbers.FirstOrDefault() ?? 0) * unit;
    }

    private static CoordinateSystem DatumOf(WktNode geographic, double meridian, WktNode? bound)
    {
        WktNode? datum = geographic.Child("DATUM");
        if (datum?.Child("SPHEROID") is not { Numbers: [double axis, double inverseFlattening] } spheroid)
            throw new FormatException("its ellipsoid is missing");
        var ellipsoid = Ellipsoid.Defined(axis * (spheroid.Unit ?? 1), inverseFlattening);
        if (!ellipsoid.IsPlausible)
            throw new FormatException("its ellipsoid is not the earth, in metres");

        var (code, name, datumName) = (geographic.Code, geographic.SimpleName, Bare(datum.Name));
        EpsgDatum? known = EpsgDatum
            .All.Where(each => each.Ellipsoid.IsLike(ellipsoid))
            .Where(each => Math.Abs(each.PrimeMeridian - meridian) < SameMeridian && Likeness(each) != default)
            .MaxBy(Likeness);
        return new CoordinateSystem(ellipsoid, Grid: null, known?.Code)
        {
            Name = geographic.Name,
            DatumName = known is null ? datum.Name : "",
            ToWgs84 = known is null ? ShiftOf(datum, bound) : null,
        };

        (bool ByCode, bool ByName, bool ByDatum) Likeness(EpsgDatum each) =>
            (
                each.Code == code,
                each.Aliases.Append(each.Name).Any(alias => WktNode.Simplify(alias) == name),
                each.Aliases.Append(each.DatumName).Any(alias => Bare(alias) == datumName)
            );

        static string Bare(string name) =>
            WktNode
                .Simplify(name.StartsWith("D_", StringComparison.Ordinal) ? name[2..] : name)
                .Replace("ensemble", "", StringComparison.Ordinal);
    }

    private static DatumShift? ShiftOf(WktNode datum, WktNode? bound)
    {
        WktNode? abridged = bound?.Child("ABRIDGEDTRANSFORMATION");
        List<double>? values = datum.Child("TOWGS84")?.Numbers;
        string method = abridged?.Child("PROJECTION")?.SimpleName ?? "";
        bool reachesWgs84 = bound?.Child("TARGETCRS")?.Child("GEOGCS")?.Code == EpsgDatum.Wgs84;
        if (reachesWgs84 && abridged?.All("PARAMETER").SelectMany(each => each.Numbers).ToList() is { } given)
        {
            // Version 2 gives the scale as a factor, and may turn the frame in place of the position.
            double sense = method.StartsWith("coordinateframe", StringComparison.Ordinal) ? -1 : 1;
            values = [.. given.Take(3), .. given.Take(3..6).Select(turn => sense * turn)];
            values.AddRange(given.Skip(6).Select(factor => 1e6 * (factor - 1)));
        }
        if (values is not { Count: 3 or 7 } || !values.TrueForAll(double.IsFinite))
            return null;
        double[] all = [.. values, 0, 0, 0, 0];
        return new DatumShift(new(all[0], all[1], all[2]), new(all[3], all[4], all[5]), all[6]);
    }

    private static void CheckHeights(WktNode vertical, double metresPerUnit)
    {
        bool runsDown =
            vertical.Child("AXIS")?.Texts.Exists(text => WktNode.Simplify(text) == "down") == true
            || vertical.All("PARAMETER").Any(each => each is { SimpleName: "direction", Numbers: [< 0] });
        if (runsDown || (vertical.Unit ?? 1) != metresPerUnit)
            throw new FormatException(
                "its heights run down, or have another unit than its grid. Name the grid alone, and give the heights "
                    + "upwards, with their unit"
            );
    }

    // Of several uses, the widest.
    private static AreaOfUse? AreaOf(WktNode system) =>
        system
            .All("USAGE")
            .Append(system)
            .Select(usage =>
                usage.Child("BBOX")?.Numbers is [double south, double west, double north, double east]
                    ? AreaOfUse.OfDegrees(south, west, north, east)
                    : (AreaOfUse?)null
            )
            .MaxBy(area => area?.Diagonal);
}
