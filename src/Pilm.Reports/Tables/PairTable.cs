using Pilm.Networks.Statistics;

namespace Pilm.Reports.Tables;

/// <summary>The report's table of relative precision.</summary>
internal static class PairTable
{
    // This bounds the size of the page.
    private const int MaxRows = 150_000;

    private const string File = "relative.csv";

    private static readonly NumberForm Percent = new(Size: 0.01, Decimals: 0, "%");

    // By PairResult.
    private static readonly string[] Results =
    [
        "",
        "pass",
        "fail",
        "cannot be tested",
        "provisional",
        "unchecked",
        "unconfirmed",
    ];

    public static PackedTable Of(RelativePrecision pairs, ReportUnits units, Roster roster, int threads)
    {
        int[] rows = RowChoice.Top(pairs.Count, MaxRows, threads, RankOf);
        foreach (int index in rows)
        {
            roster.Include(pairs.PairAt(index).From);
            roster.Include(pairs.PairAt(index).To);
        }

        NumberForm small = units.SmallLength;
        Column[] columns =
        [
            new RouteColumn("pair", PointCount: 2, "{0} – {1}"),
            new LabelColumn("source", "source", ["observed", "listed"]),
            new NumberColumn("length", "length", units.Length),
            new NumberColumn("along", "σ along", small) { IsError = true },
            new NumberColumn("across", "σ across", small) { IsError = true },
            new NumberColumn("error", "95 %", small) { IsError = true },
            new NumberColumn("tolerance", "tolerance", small),
            new NumberColumn("share", "of it used", Percent) { IsError = true },
            new LabelColumn("status", "result", Results) { Alarming = Results[(int)PairResult.Fail..] },
        ];
        return new PackedTable("pairs", "pairs", columns, rows, Write)
        {
            File = File,
            WorstBy = pairs.Tolerance is null ? "error" : "share",
            Omission =
                rows.Length < pairs.Count
                    ? $"The page holds the {rows.Length:N0} of {pairs.Count:N0} pairs that are listed, untested or "
                        + $"weakest. {File} has all."
                    : "",
        };

        ushort RankOf(int index)
        {
            double size = pairs.Tolerance is null ? pairs[index].Error : pairs.SharesOfTolerance[index];
            return pairs.IsListed(index) || double.IsNaN(size) ? RowChoice.Highest : RowChoice.RankOf(size);
        }

        void Write(int index, Fields fields)
        {
            PairPrecision pair = pairs[index];
            fields.Add(0);
            fields.Add(roster.IndexOf(pair.Pair.From));
            fields.Add(roster.IndexOf(pair.Pair.To));
            fields.Add(pairs.IsListed(index) ? 1 : 0);
            fields.Add(pair.Length, units.Length);
            fields.Add(pair.Along, small);
            fields.Add(pair.Across, small);
            fields.Add(pair.Error, small);
            fields.Add(pairs.ToleranceOf(pair), small);
            fields.Add(pair.Error / pairs.ToleranceOf(pair), Percent);
            fields.Add((int)pairs.ResultOf(pair));
        }
    }
}
