using System.Runtime.CompilerServices;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Statistics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Output;

/// <summary>points.csv.</summary>
internal static class PointsTable
{
    public static readonly string[] GeographicSigmas = ["s_east", "s_north", "s_up"];

    private static readonly string[] GeographicColumns = ["x", "y", "z", "latitude", "longitude", "height"];

    /// <param name="csv">The file.</param>
    /// <param name="adjustment">The result.</param>
    /// <param name="withPrecision">Whether to add the standard deviations and the ellipse.</param>
    /// <param name="provisional">Why the run stopped short, if it did. It is then written on every row.</param>
    /// <param name="threads">The most that format rows at once.</param>
    public static void Write(
        CsvWriter csv,
        Adjustment adjustment,
        bool withPrecision,
        string? provisional,
        int threads = 1
    )
    {
        Network network = adjustment.Network;
        List<string> header = ["id", .. network.IsGeographic ? GeographicColumns : network.CoordinateNames];
        if (withPrecision)
            header.AddRange(PrecisionColumns(network));
        header.AddRange(FurtherColumns(network));
        if (provisional is not null)
            header.Add("provisional");
        csv.Row(header);

        EncodedCell? remark = provisional is null ? null : CsvWriter.Encode(provisional);
        ParallelRows.Write(csv, network.Points.Length, threads, (rows, first, end) =>
            WriteRows(rows, adjustment, first, end, withPrecision, remark)
        );
    }

    [MethodImpl(Hot)]
    private static void WriteRows(
        CsvWriter csv,
        Adjustment adjustment,
        int first,
        int end,
        bool withPrecision,
        EncodedCell? remark
    )
    {
        Network network = adjustment.Network;
        for (int index = first; index < end; index++)
        {
            if (!network.Points[index].IsDeclared)
                continue;
            csv.Text(network.Ids.Bytes(index));
            Point point = adjustment.PointAt(index);
            GeodeticPosition position = network.Reference is null
                ? default
                : GeodeticPosition.Of(network, index, point);
            if (network.IsGeographic)
                WriteGeographic(csv, position, network.Reference!.Ellipsoid);
            else
                csv.Coordinates(point, network, Decimals.Coordinate);
            if (withPrecision)
                WritePrecision(csv, adjustment.Precision?.Of(index) ?? PointPrecision.Unknown, network);
            if (network.Reference is { } reference)
                WriteFurther(csv, position, reference);
            if (remark is { } cell)
                csv.Cell(cell);
            csv.EndRow();
        }
    }

    private static string[] PrecisionColumns(Network network)
    {
        string[] sigmas = network.IsGeographic
            ? GeographicSigmas
            : Array.ConvertAll(network.CoordinateNames, name => $"s{name}");
        return network.HasPlane ? [.. sigmas, "ellipse_a", "ellipse_b", "ellipse_azimuth"] : sigmas;
    }

    private static string[] FurtherColumns(Network network) =>
        network.Reference switch
        {
            { Projection: not null } => ["latitude", "longitude"],
            { Geoid.Length: > 0 } => ["orthometric_height"],
            _ => [],
        };

    private static void WriteFurther(CsvWriter csv, GeodeticPosition position, GeodeticReference reference)
    {
        if (reference.Projection is not null)
            WritePlace(csv, position.Place);
        else if (reference.Geoid.Length > 0)
            csv.Number(position.AboveGeoid, Decimals.Coordinate);
    }

    private static void WriteGeographic(CsvWriter csv, GeodeticPosition position, Ellipsoid ellipsoid)
    {
        var (x, y, z) = ellipsoid.ToGeocentric(position.Place, position.Height);
        csv.Number(x, Decimals.Coordinate).Number(y, Decimals.Coordinate).Number(z, Decimals.Coordinate);
        WritePlace(csv, position.Place);
        csv.Number(position.Height, Decimals.Coordinate);
    }

    private static void WritePlace(CsvWriter csv, Geographic place) =>
        csv.Number(place.Latitude / Angles.Degree, Decimals.Degrees)
            .Number(place.Longitude / Angles.Degree, Decimals.Degrees);

    [MethodImpl(Inline)]
    private static void WritePrecision(CsvWriter csv, PointPrecision precision, Network network)
    {
        if (network.HasPlane)
            csv.Number(precision.Sx, Decimals.Fine).Number(precision.Sy, Decimals.Fine);
        if (network.HasHeight || network.IsGeographic)
            csv.Number(precision.Sz, Decimals.Fine);
        if (network.HasPlane)
        {
            csv.Number(precision.Major, Decimals.Fine).Number(precision.Minor, Decimals.Fine);
            csv.Number(precision.Azimuth / Angles.Degree, Decimals.Azimuth);
        }
    }
}
