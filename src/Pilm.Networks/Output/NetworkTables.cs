using Pilm.Networks.Statistics;

namespace Pilm.Networks.Output;

/// <summary>points.csv and residuals.csv.</summary>
internal static class NetworkTables
{
    private const int CoordinateDecimals = 6,
        FineDecimals = 8;

    /// <param name="csv">The file.</param>
    /// <param name="adjustment">The result.</param>
    /// <param name="withPrecision">Whether to add the standard deviations and the ellipse.</param>
    /// <param name="provisional">Why the run stopped short, if it did. It is then written on every row.</param>
    public static void WritePoints(CsvWriter csv, Adjustment adjustment, bool withPrecision, string? provisional)
    {
        Network network = adjustment.Network;
        string[] precisionColumns =
        [
            .. network.CoordinateNames.Select(name => $"s{name}"),
            .. network.HasPlane ? (string[])["ellipse_a", "ellipse_b", "ellipse_azimuth"] : [],
        ];
        csv.Row([
            "id",
            .. network.CoordinateNames,
            .. withPrecision ? precisionColumns : [],
            .. provisional is null ? [] : (string[])["provisional"],
        ]);
        for (int index = 0; index < network.Points.Length; index++)
        {
            Point point = adjustment.PointAt(index);
            if (point.Line == 0)
                continue;
            csv.Text(network.Ids.Bytes(index));
            if (network.HasPlane)
                csv.Number(point.X, CoordinateDecimals).Number(point.Y, CoordinateDecimals);
            if (network.HasHeight)
                csv.Number(point.Z, CoordinateDecimals);
            if (withPrecision)
            {
                var (sx, sy, sz, major, minor, azimuth) = adjustment.Precision?.Of(index)
                    ?? new(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN);
                if (network.HasPlane)
                    csv.Number(sx, FineDecimals).Number(sy, FineDecimals);
                if (network.HasHeight)
                    csv.Number(sz, FineDecimals);
                if (network.HasPlane)
                    csv.Number(major, FineDecimals).Number(minor, FineDecimals).Number(azimuth / Angles.Degree, 2);
            }
            if (provisional is not null)
                csv.Text(provisional);
            csv.EndRow();
        }
    }

    public static void WriteResiduals(CsvWriter csv, Adjustment adjustment)
    {
        Network network = adjustment.Network;
        csv.Row(
            "file",
            "line",
            "kind",
            "from",
            "to",
            "third",
            "unit",
            "value",
            "sigma",
            "adjusted",
            "residual",
            "normalised",
            "redundancy",
            "standardised",
            "mde",
            "weight",
            "group_chi2",
            "group_dof",
            "status"
        );
        for (int index = 0; index < network.Observations.Length; index++)
        {
            Observation o = network.Observations[index];
            double unit = o.Unit.Size,
                residual = adjustment.Residuals[index],
                sigma = adjustment.SigmaOf(index);
            csv.Text(network.Files[o.File]).Number(o.Line, 0).Text(o.Kind.Name);
            for (int slot = 0; slot < 3; slot++)
                csv.Text(slot < o.PointCount ? network.Ids.Bytes(o.PointAt(slot)) : []);
            int decimals = Math.Abs(o.Value) < 1e5 ? FineDecimals : CoordinateDecimals;
            csv.Text(o.Unit.Symbol).Number(o.Value / unit, decimals).Number(sigma / unit, FineDecimals);
            csv.Number((o.Value + residual) / unit, decimals)
                .Number(residual / unit, FineDecimals)
                .Number(residual / sigma, 3);

            ObservationTests? tests = adjustment.Tests;
            JointTest? joint = tests?.Joint.GetValueOrDefault(index);
            csv.Number(tests?.Redundancy[index] ?? double.NaN, 7)
                .Number(tests?.Standardised[index] ?? double.NaN, 3)
                .Number(tests?.Detectable[index] / unit ?? double.NaN, CoordinateDecimals);
            csv.Number(
                o.Use != Use.Observed ? double.NaN
                    : adjustment.Reweighting.Rejected.Contains(index) ? 0
                    : adjustment.Weights?[index] ?? 1,
                4
            );
            csv.Number(joint?.Statistic ?? double.NaN, 3)
                .Number(joint?.Degrees ?? double.NaN, 0)
                .Text(adjustment.StatusOf(index))
                .EndRow();
        }
    }
}
