using Pilm.Networks;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;

namespace Pilm.Reports.Tables;

/// <summary>The report's tables of the points and of the control.</summary>
internal sealed class PointTable
{
    // These bound the size of the page, and the time that a browser needs to open it.
    private const int MaxRows = 600_000;
    private const int MaxTextBytes = 30_000_000;
    private const int MaxControlRows = 1000;

    // A thinned page keeps this many of the weakest points, of the control, and of those in the worst observations.
    private const int NotableRows = 20_000;

    private const string File = "points.csv";

    private static readonly NumberForm Azimuth = new(Angles.Degree, Decimals: 0, "°");

    private readonly Adjustment _adjustment;
    private readonly Network _network;
    private readonly PointStatuses _statuses;
    private readonly double _factor;
    private readonly int _stride;
    private readonly FigureColumn[] _coordinates;
    private readonly FigureColumn[] _errors;

    public PointTable(Adjustment adjustment, PointStatuses statuses, ReportUnits units, int[] flagged, int threads)
    {
        _adjustment = adjustment;
        _network = adjustment.Network;
        _statuses = statuses;
        PrecisionBasis? basis = adjustment.Precision?.Basis;
        _factor = (_network.HasPlane ? basis?.EllipseFactor() : basis?.IntervalFactor()) ?? double.NaN;
        _coordinates = CoordinateColumns(units.Length);
        _errors = ErrorColumns(units.SmallLength);

        long textBytes = (long)_network.Ids.Text.Length + _network.Descriptions.Texts.Text.Length;
        _stride = (int)Math.Max(1 + (_network.Points.Length - 1) / MaxRows, 1 + textBytes / MaxTextBytes);
        bool[] isNotable = _stride == 1 ? [] : MarkNotable(flagged, threads);
        Rows = Where(point => point % _stride == 0 || isNotable[point]);
        Roster = new Roster(_network, Rows);
    }

    private delegate double Figure(in PointRow row, in Coordinates shift);

    /// <summary>The points that the page holds, in the order of the input.</summary>
    public int[] Rows { get; }

    public Roster Roster { get; }

    public bool IsThinned => _stride > 1 && Rows.Length < _network.Points.Length;

    public PackedTable OfAll()
    {
        string omission = IsThinned
            ? $"The page holds one point in {_stride} of the {_network.Points.Length:N0}, and up to {NotableRows:N0} "
                + $"each of the weakest, the control and the flagged. {File} has all."
            : "";
        return Table("points", "points", Rows, _statuses.Of) with { Omission = omission, WorstBy = "error" };
    }

    /// <summary>If they are too many, those that are fixed come before those that are only observed.</summary>
    public PackedTable OfControl()
    {
        int[] control = Where(_statuses.IsControl);
        int[] chosen = RowChoice.Top(control.Length, MaxControlRows, threads: 1, at =>
            (ushort)(PointStatus.Datum - _statuses.RoleOf(control[at]))
        );
        int[] rows = Array.ConvertAll(chosen, at => control[at]);
        Array.ForEach(rows, Roster.Include);
        string omission =
            rows.Length < control.Length
                ? $"This table holds {rows.Length:N0} of the {control.Length:N0}. Search the points for the others."
                : "";
        return Table("control", "control points", rows, _statuses.RoleOf) with { Omission = omission };
    }

    private int[] Where(Predicate<int> holds)
    {
        List<int> found = [];
        for (int point = 0; point < _network.Points.Length; point++)
        {
            if (_network.Points[point].IsDeclared && holds(point))
                found.Add(point);
        }
        return [.. found];
    }

    private bool[] MarkNotable(int[] flagged, int threads)
    {
        int count = _network.Points.Length;
        int[] weakest = RowChoice.Top(count, NotableRows, threads, point =>
            RowChoice.RankOf(_adjustment.Precision?.LargestAPriori(point) ?? 0)
        );
        IEnumerable<int> control = Where(point => _statuses.RoleOf(point) == PointStatus.Fixed).Take(NotableRows);
        IEnumerable<int> ofFlagged = flagged.SelectMany(row => _network.Observations[row].Points).Take(NotableRows);
        var isNotable = new bool[count];
        foreach (int point in weakest.Concat(control).Concat(ofFlagged))
            isNotable[point] = true;
        return isNotable;
    }

    private PackedTable Table(string id, string noun, int[] rows, Func<int, PointStatus> statusOf)
    {
        bool isDescribed = !_network.Descriptions.IsEmpty;
        string[] labels = PointStatuses.Labels;
        List<Column> columns = [new RosterColumn("id", "point")];
        columns.AddRange(_coordinates.Concat(_errors).Select(figure => figure.Column));
        columns.Add(
            new LabelColumn("status", "status", labels)
            {
                Alarming = labels[(int)PointStatus.Unchecked..(int)PointStatus.Fixed],
            }
        );
        if (isDescribed)
            columns.Add(new RosterColumn("description", "description"));
        return new PackedTable(id, noun, [.. columns], rows, Write) { File = File };

        void Write(int point, Fields fields)
        {
            var row = new PointRow(_adjustment, point);
            Coordinates shift = PointRow.ShiftOf(_adjustment, point, row.Adjusted);
            fields.Add(Roster.IndexOf(point));
            foreach (var (column, figureOf) in _coordinates)
                fields.Add(figureOf(row, shift), column.Forms[0]);

            // A fixed point has neither an error nor a shift.
            bool isAdjusted = _network.Points[point].IsAdjusted;
            foreach (var (column, figureOf) in _errors)
                fields.Add(isAdjusted ? figureOf(row, shift) : double.NaN, column.Forms[0]);
            fields.Add((int)statusOf(point));
            if (isDescribed)
                fields.Add(Roster.IndexOf(point));
        }
    }

    private FigureColumn[] CoordinateColumns(NumberForm length)
    {
        if (!_network.IsGeographic)
        {
            return
            [
                new(new("x", "x", length), (in row, in _) => row.Position.X),
                new(new("y", "y", length), (in row, in _) => row.Position.Y),
                new(new("z", "z", length), (in row, in _) => row.Position.Z),
            ];
        }
        return
        [
            new(new("y", "latitude", ReportUnits.Place), (in row, in _) => row.Latitude * Angles.Degree),
            new(new("x", "longitude", ReportUnits.Place), (in row, in _) => row.Longitude * Angles.Degree),
            new(new("h", "ellipsoidal height", length), (in row, in _) => row.Height),
            new(new("z", "orthometric height", length), (in row, in _) => row.OrthometricHeight),
        ];
    }

    private FigureColumn[] ErrorColumns(NumberForm small)
    {
        string[] axes = _network.IsGeographic ? ["east", "north", "up"] : ["x", "y", "z"];
        return
        [
            new(Error("sx", $"σ {axes[0]}"), (in row, in _) => row.Sigmas.X),
            new(Error("sy", $"σ {axes[1]}"), (in row, in _) => row.Sigmas.Y),
            new(Error("sz", $"σ {axes[2]}"), (in row, in _) => row.Sigmas.Z),
            new(Error("a", "a"), (in row, in _) => row.Precision.Major),
            new(Error("b", "b"), (in row, in _) => row.Precision.Minor),
            new(new("azimuth", "az", Azimuth), (in row, in _) => row.Precision.Azimuth),
            new(Error("error", "95 %"), (in row, in _) =>
                _factor * (_network.HasPlane ? row.Precision.Major : row.Precision.Sz)
            ),
            new(Error("shift", "shift"), (in _, in shift) =>
                _network.Layout == Layout.X ? shift.X : shift.InPlane.Magnitude
            ),
            new(Error("rise", $"shift {axes[2]}"), (in _, in shift) => shift.Z),
        ];

        NumberColumn Error(string key, string heading) => new(key, heading, small) { IsError = true };
    }

    private sealed record FigureColumn(NumberColumn Column, Figure Of);
}
