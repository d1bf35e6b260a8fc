using System.Runtime.CompilerServices;
using Pilm.Networks.Statistics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Output;

/// <summary>points.csv.</summary>
internal static class PointsTable
{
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
        List<string> header = ["id", .. network.CoordinateNames];
        if (withPrecision)
            header.AddRange(PrecisionColumns(network));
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
            csv.Text(network.Ids.Bytes(index)).Coordinates(adjustment.PointAt(index), network, Decimals.Coordinate);
            if (withPrecision)
                WritePrecision(csv, adjustment.Precision?.Of(index) ?? PointPrecision.Unknown, network);
            if (remark is { } cell)
                csv.Cell(cell);
            csv.EndRow();
        }
    }

    private static string[] PrecisionColumns(Network network)
    {
        string[] sigmas = Array.ConvertAll(network.CoordinateNames, name => $"s{name}");
        return network.HasPlane ? [.. sigmas, "ellipse_a", "ellipse_b", "ellipse_azimuth"] : sigmas;
    }

    [MethodImpl(Inline)]
    private static void WritePrecision(CsvWriter csv, PointPrecision precision, Network network)
    {
        if (network.HasPlane)
            csv.Number(precision.Sx, Decimals.Fine).Number(precision.Sy, Decimals.Fine);
        if (network.HasHeight)
            csv.Number(precision.Sz, Decimals.Fine);
        if (network.HasPlane)
        {
            csv.Number(precision.Major, Decimals.Fine).Number(precision.Minor, Decimals.Fine);
            csv.Number(precision.Azimuth / Angles.Degree, Decimals.Azimuth);
        }
    }
}
