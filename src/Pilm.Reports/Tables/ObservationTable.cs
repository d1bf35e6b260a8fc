using Pilm.Networks;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;

namespace Pilm.Reports.Tables;

/// <summary>The report's table of observations.</summary>
internal static class ObservationTable
{
    // This bounds the size of the page. A network of 50,000 points has fewer.
    private const int MaxRows = 300_000;

    private const string File = "residuals.csv";

    private static readonly NumberForm Statistic = NumberForm.Plain(decimals: 2);

    public static PackedTable Of(Adjustment adjustment, ReportUnits units, Roster roster, int threads)
    {
        Network network = adjustment.Network;
        ObservationTests? tests = adjustment.Tests;
        int count = network.Observations.Length;
        int[] rows = RowChoice.Top(count, MaxRows, threads, RankOf);
        foreach (int index in rows)
        {
            ref readonly Observation observation = ref network.Observations[index];
            for (int slot = 0; slot < observation.PointCount; slot++)
                roster.Include(observation.PointAt(slot));
        }

        NumberForm[] lines = Array.ConvertAll(network.Files, file => NumberForm.Plain(0) with { Prefix = $"{file}:" });
        string which = network.Rules.IsPlan ? "are checked least" : "are flagged or fit worst";
        return new PackedTable("observations", "observations", ColumnsOf(units, lines), rows, Write)
        {
            File = File,
            WorstBy = network.Rules.IsPlan ? null : "standardised",
            Omission =
                rows.Length < count
                    ? $"The page holds the {rows.Length:N0} of {count:N0} observations that {which}. {File} has all."
                    : "",
        };

        ushort RankOf(int index)
        {
            ObservationStatus status = adjustment.StatusOf(index);
            if (status.IsFlagged || status == ObservationStatus.Dropped)
                return (ushort)(RowChoice.Highest - (status.IsFlagged ? 0 : 1));
            return RowChoice.RankOf(
                (network.Rules.IsPlan ? 1 - tests?.RedundancyOf(index) : tests?.SizeOf(index)) ?? 0
            );
        }

        void Write(int index, Fields fields)
        {
            ref readonly Observation observation = ref network.Observations[index];
            int sort = ReportUnits.SortOf(observation);
            var row = new ObservationRow(adjustment, index);
            double unit = network.ShownFor(observation.Unit).Size;
            fields.Add(observation.Line, lines, observation.File);
            fields.Add(observation.Kind.Number);
            fields.Add(observation.Kind.Number);
            for (int slot = 0; slot < ObservationKind.MaxPointCount; slot++)
            {
                if (slot < observation.PointCount)
                    fields.Add(roster.IndexOf(observation.PointAt(slot)));
                else
                    fields.AddEmpty();
            }
            fields.Add(observation.Value, units.Values, sort);
            fields.Add(row.Sigma * unit, units.Errors, sort);
            fields.Add(row.Residual * unit, units.Errors, sort);
            fields.Add(row.Standardised, Statistic);
            fields.Add(row.Redundancy, Statistic);
            fields.Add(network.Rules.IsPlan ? row.Detectable * unit : double.NaN, units.Errors, sort);
            fields.Add((int)row.Status);
        }
    }

    private static Column[] ColumnsOf(ReportUnits units, NumberForm[] lines)
    {
        ObservationStatus[] statuses = Enum.GetValues<ObservationStatus>();
        return
        [
            new NumberColumn("source", "source", lines),
            new LabelColumn("kind", "kind", Array.ConvertAll(ObservationKind.All, kind => kind.Name)),
            new RouteColumn("points", ObservationKind.MaxPointCount, Array.ConvertAll(ObservationKind.All, Route.Of)),
            new NumberColumn("value", "value", units.Values),
            new NumberColumn("sigma", "σ", units.Errors) { IsError = true },
            new NumberColumn("residual", "residual", units.Errors) { IsError = true },
            new NumberColumn("standardised", "standardised", Statistic) { IsError = true },
            new NumberColumn("redundancy", "redundancy", Statistic),
            new NumberColumn("detectable", "detectable", units.Errors) { IsError = true },
            new LabelColumn("status", "status", Array.ConvertAll(statuses, status => status.Label))
            {
                Alarming = Array.ConvertAll(Array.FindAll(statuses, status => status.IsFlagged), each => each.Label),
            },
        ];
    }
}
