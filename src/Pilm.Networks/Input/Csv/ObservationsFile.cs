using System.Runtime.CompilerServices;
using System.Text;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads observations.csv, or constraints.csv, which has the same columns.</summary>
internal sealed class ObservationsFile
{
    private static readonly Column[] Columns =
    [
        new("kind", "type") { IsRequired = true, OwnNameWins = true },
        new("from", "station", "fromid", "frompoint") { IsRequired = true },
        new("to", "target", "toid", "topoint") { IsRequired = true },
        new("third"),
        new("value", "val", "observed", "measurement") { IsRequired = true, OwnNameWins = true },
        Column.Sigma with
        {
            IsRequired = true,
            Aliases = [.. Column.Sigma.Aliases, "tolerance"],
        },
        new("set"),
        new("fromheight", "fromdh", "instrumentheight"),
        new("toheight", "todh", "targetheight"),
        new("group"),
        new("correlations"),
    ];

    private static readonly byte[][] KindNames =
    [
        .. ObservationKinds.All.Select(kind => Encoding.UTF8.GetBytes(kind.Name)),
    ];

    private readonly CsvTable _table;
    private readonly PointsFile _points;
    private readonly Unit _angleUnit;
    private readonly int _kind,
        _from,
        _to,
        _third,
        _value,
        _sigma,
        _set,
        _fromHeight,
        _toHeight,
        _group,
        _correlations;

    public ObservationsFile(string path, PointsFile points, InputOptions options, Findings findings)
    {
        (_table, _points, _angleUnit) = (new CsvTable(path, Columns, options, findings), points, options.AngleUnit);
        int[] places = _table.Places;
        (_kind, _from, _to, _third, _value, _sigma) = (
            places[0],
            places[1],
            places[2],
            places[3],
            places[4],
            places[5]
        );
        (_set, _fromHeight, _toHeight, _group, _correlations) = (
            places[6],
            places[7],
            places[8],
            places[9],
            places[10]
        );
    }

    public int RowEstimate => _table.RowEstimate;

    [MethodImpl(Hot)]
    public void ReadInto(NetworkDraft draft, byte file, Use use)
    {
        var groups = new CorrelationRows(_table, draft);
        while (_table.Read())
        {
            if (ReadKind() is not ObservationKind kind)
                continue;
            int from = ReadPoint(_from, "from", kind, true),
                to = ReadPoint(_to, "to", kind, kind.PointCount > 1),
                third = ReadPoint(_third, "third", kind, kind.PointCount > 2);
            if ((from >= 0 && (from == to || from == third)) || (to >= 0 && to == third))
                _table.Problem($"the {kind.Name} names the same point twice.");

            double value = kind.IsAngular ? _table.Angle(_value, _angleUnit) : _table.Number(_value);
            double sigma = _table.CheckSigma(
                kind.IsAngular ? _table.Angle(_sigma, _angleUnit) : _table.Number(_sigma),
                _sigma
            );

            // A noisy radio range can be negative; a taped or measured distance cannot.
            if (value < 0 && kind is ObservationKind.Distance or ObservationKind.SlopeDistance)
                _table.Problem($"a {kind.Name} cannot be negative.");
            if (kind == ObservationKind.Direction)
                third = draft.SetNamed(from, _table.Text(_set));
            else if (kind.PointCount == 2 && kind.NeedsPlane(_points.Layout) && kind.NeedsHeight(_points.Layout))
                third = draft.Lift(Height(_toHeight) - Height(_fromHeight));
            if (use == Use.Constraint && !_table[_group].IsEmpty)
                _table.Problem("constraints cannot be correlated.");
            else if (_group >= 0 || _correlations >= 0)
                groups.Add(_group, _correlations);
            draft.Observations.Add(
                new Observation(
                    value,
                    sigma,
                    from,
                    to,
                    third,
                    _table.Line,
                    kind,
                    kind.IsAngular ? _angleUnit : Unit.Metre,
                    file,
                    use
                )
            );
        }
        groups.Close();
    }

    private double Height(int place) => _table[place].IsEmpty ? 0 : _table.Number(place);

    [MethodImpl(Hot)]
    private ObservationKind? ReadKind()
    {
        ReadOnlySpan<byte> cell = _table[_kind];
        int found = 0;
        while (found < KindNames.Length && !cell.SequenceEqual(KindNames[found]))
            found++;
        if (found == KindNames.Length)
            found = FindLoosely(Column.Simplify(_table.Text(_kind)));
        if (found < 0)
        {
            _table.Problem(
                $"unknown kind {Findings.Quote(_table.Text(_kind))}. The kinds are {string.Join(", ", ObservationKinds.All.Select(known => known.Name))}."
            );
            return null;
        }

        var (kind, layout) = ((ObservationKind)found, _points.Layout);
        bool lacksPlane = kind.NeedsPlane(layout) && layout is Layout.X or Layout.Z;
        bool lacksHeight =
            kind.NeedsHeight(layout) && (layout == Layout.XY || (layout == Layout.X && kind.NeedsHeight(Layout.XY)));
        if (!lacksPlane && !lacksHeight)
            return kind;
        _table.Problem($"the kind {kind.Name} needs the column{(lacksPlane ? "s x and y" : " z")} in points.csv.");
        return null;
    }

    private static int FindLoosely(string simplified) =>
        Array.FindIndex(ObservationKinds.All, kind => Column.Simplify(kind.Name) == simplified);

    [MethodImpl(Inline)]
    private int ReadPoint(int place, string column, ObservationKind kind, bool isUsed)
    {
        ReadOnlySpan<byte> id = _table[place];
        int point = isUsed && !id.IsEmpty ? _points.Ids.Find(id) : -1;
        if (isUsed ? point < 0 : !id.IsEmpty)
            ReportPoint(place, column, kind, isUsed);
        return point;
    }

    private void ReportPoint(int place, string column, ObservationKind kind, bool isUsed) =>
        _table.Problem(
            !isUsed
                ? $"the kind {kind.Name} takes no point in {column}, but {Findings.Quote(_table.Text(place))} stands there."
            : _table[place].IsEmpty ? $"the kind {kind.Name} needs a point in {column}."
            : $"unknown point {Findings.Quote(_table.Text(place))} in {column}; it is not in points.csv."
                + (
                    System.Text.Ascii.IsValid(_table[place])
                        ? ""
                        : " Accents must be typed the same way in both files, joined to their letters or not."
                )
        );
}
