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
            var row = new PointRow(adjustment, index);
            WriteAxes(csv, row.Position, network, Decimals.Coordinate);
            if (network.IsGeographic)
                WritePlace(csv, row).Number(row.Height, Decimals.Coordinate);
            if (withPrecision)
                WritePrecision(csv, row, network);
            if (network.Reference is { } reference)
                WriteFurther(csv, row, reference);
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

    private static void WriteFurther(CsvWriter csv, in PointRow row, GeodeticReference reference)
    {
        if (reference.Projection is not null)
            WritePlace(csv, row);
        else if (reference.Geoid.Length > 0)
            csv.Number(row.OrthometricHeight, Decimals.Coordinate);
    }

    private static CsvWriter WritePlace(CsvWriter csv, in PointRow row) =>
        csv.Number(row.Latitude, Decimals.Degrees).Number(row.Longitude, Decimals.Degrees);

    [MethodImpl(Inline)]
    private static void WriteAxes(CsvWriter csv, Coordinates figures, Network network, int decimals)
    {
        Layout layout = network.IsGeographic ? Layout.XYZ : network.Layout;
        if (layout != Layout.Z)
            csv.Number(figures.X, decimals);
        if (layout is Layout.XY or Layout.XYZ)
            csv.Number(figures.Y, decimals);
        if (layout is Layout.Z or Layout.XYZ)
            csv.Number(figures.Z, decimals);
    }

    [MethodImpl(Inline)]
    private static void WritePrecision(CsvWriter csv, in PointRow row, Network network)
    {
        WriteAxes(csv, row.Sigmas, network, Decimals.Fine);
        if (network.HasPlane)
        {
            csv.Number(row.SemiMajor, Decimals.Fine).Number(row.SemiMinor, Decimals.Fine);
            csv.Number(row.Azimuth, Decimals.Azimuth);
        }
    }
}
