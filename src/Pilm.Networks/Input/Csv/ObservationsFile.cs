using System.Runtime.CompilerServices;
using System.Text;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads observations.csv, or constraints.csv, which has the same columns.</summary>
internal sealed class ObservationsFile
{
    private static readonly Column Kind = new("kind", "type") { IsRequired = true, OwnNameWins = true };
    private static readonly Column From = new("from", "station", "fromid", "frompoint") { IsRequired = true };
    private static readonly Column To = new("to", "target", "toid", "topoint") { IsRequired = true };
    private static readonly Column Third = new("third");
    private static readonly Column Value = new("value", "val", "observed", "measurement")
    {
        IsRequired = true,
        OwnNameWins = true,
    };
    private static readonly Column Sigma = Column.Sigma with
    {
        IsRequired = true,
        Aliases = [.. Column.Sigma.Aliases, "tolerance"],
    };
    private static readonly Column Set = new("set");
    private static readonly Column FromHeight = new("fromheight", "fromdh", "instrumentheight");
    private static readonly Column ToHeight = new("toheight", "todh", "targetheight");
    private static readonly Column Group = new("group");
    private static readonly Column Correlations = new("correlations");

    private readonly CsvTable _table;
    private readonly KindCells _kinds;
    private readonly IdTable _ids;
    private readonly Layout _layout;
    private readonly Unit _angleUnit;

    // Where each column stands.
    private readonly int _from;
    private readonly int _to;
    private readonly int _third;
    private readonly int _value;
    private readonly int _sigma;
    private readonly int _set;
    private readonly int _fromHeight;
    private readonly int _toHeight;
    private readonly int _group;
    private readonly int _correlations;

    public ObservationsFile(string path, PointsFile points, InputOptions options, Findings findings)
    {
        Column[] columns = [Kind, From, To, Third, Value, Sigma, Set, FromHeight, ToHeight, Group, Correlations];
        _table = new CsvTable(path, columns, options, findings);
        _kinds = new KindCells(_table, _table.PositionOf(Kind), points.Layout);
        _ids = points.Ids;
        _layout = points.Layout;
        _angleUnit = options.AngleUnit;

        _from = _table.PositionOf(From);
        _to = _table.PositionOf(To);
        _third = _table.PositionOf(Third);
        _value = _table.PositionOf(Value);
        _sigma = _table.PositionOf(Sigma);
        _set = _table.PositionOf(Set);
        _fromHeight = _table.PositionOf(FromHeight);
        _toHeight = _table.PositionOf(ToHeight);
        _group = _table.PositionOf(Group);
        _correlations = _table.PositionOf(Correlations);
    }

    public int RowEstimate => _table.RowEstimate;

    [MethodImpl(Hot)]
    public void ReadInto(NetworkDraft draft, byte file, Use use)
    {
        var groups = new CorrelationRows(_table, draft);
        bool[] hasLift = Array.ConvertAll(ObservationKind.All, kind => kind.HasLift(_layout));
        while (_table.Read())
        {
            if (_kinds.Read() is not { } kind)
                continue;
            Observation observation = ReadPoints(kind);
            observation.Line = _table.Line;
            observation.File = file;
            observation.Use = use;
            ReadValueAndSigma(kind, ref observation);

            if (kind.HasSet)
                observation.Set = draft.SetNamed(observation.From, _table.Text(_set));
            else if (hasLift[kind.Number])
                observation.LiftIndex = draft.AddLift(ReadHeight(_toHeight) - ReadHeight(_fromHeight));

            if (use == Use.Constraint && !_table[_group].IsEmpty)
                _table.Problem("constraints cannot be correlated.");
            else if (_group != Column.Absent || _correlations != Column.Absent)
                groups.Add(_group, _correlations);
            draft.Observations.Add(observation);
        }
        groups.CloseGroup();
    }

    [MethodImpl(Inline)]
    private Observation ReadPoints(ObservationKind kind)
    {
        int from = ReadPoint(_from, From, kind, isUsed: true);
        int to = ReadPoint(_to, To, kind, isUsed: kind.PointCount > 1);
        int third = ReadPoint(_third, Third, kind, isUsed: kind.PointCount > 2);
        var observation = new Observation(kind, double.NaN, double.NaN, from, to) { ThirdPoint = third };
        if (observation.NamesAPointTwice())
            _table.Problem($"the {kind.Name} names the same point twice.");
        return observation;
    }

    [MethodImpl(Inline)]
    private void ReadValueAndSigma(ObservationKind kind, ref Observation observation)
    {
        observation.Unit = kind.IsAngular ? _angleUnit : Unit.Metre;
        observation.Value = kind.IsAngular ? _table.Angle(_value, _angleUnit) : _table.Number(_value);
        observation.Sigma = kind.IsAngular ? _table.Angle(_sigma, _angleUnit) : _table.Number(_sigma);
        _table.CheckSigma(observation.Sigma, _sigma);
        if (observation.Value < 0 && !kind.CanBeNegative)
            _table.Problem($"a {kind.Name} cannot be negative.");
    }

    private double ReadHeight(int position) => _table[position].IsEmpty ? 0 : _table.Number(position);

    [MethodImpl(Inline)]
    private int ReadPoint(int position, Column column, ObservationKind kind, bool isUsed)
    {
        ReadOnlySpan<byte> id = _table[position];
        if (!isUsed)
        {
            if (!id.IsEmpty)
                ReportSurplusPoint(position, column, kind);
            return Observation.None;
        }
        int point = id.IsEmpty ? Observation.None : _ids.Find(id);
        if (point < 0)
            ReportMissingPoint(position, column, kind);
        return point;
    }

    private void ReportSurplusPoint(int position, Column column, ObservationKind kind) =>
        _table.Problem(
            $"the kind {kind.Name} takes no point in {column.Name}, but {_table.Quoted(position)} stands there."
        );

    private void ReportMissingPoint(int position, Column column, ObservationKind kind)
    {
        if (_table[position].IsEmpty)
        {
            _table.Problem($"the kind {kind.Name} needs a point in {column.Name}.");
            return;
        }
        string cause = $"unknown point {_table.Quoted(position)} in {column.Name}; it is not in points.csv.";
        if (!Ascii.IsValid(_table[position]))
            cause += " Accents must be typed the same way in both files, joined to their letters or not.";
        _table.Problem(cause);
    }
}
