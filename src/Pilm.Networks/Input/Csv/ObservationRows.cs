using System.Runtime.CompilerServices;
using System.Text;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Turns the rows of a chunk into observations. It changes nothing that other chunks share.</summary>
internal sealed class ObservationRows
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
    private readonly RowContext _context;
    private readonly Unit _angleUnit;
    private readonly bool[] _hasLift;
    private readonly Memory<Observation> _target;

    // The observations refer to these until the draft has numbered their sets and lifts.
    private readonly IdTable _setNames = new();
    private readonly List<double> _lifts = [];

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

    public ObservationRows(CsvTable table, RowContext context, Memory<Observation> target)
    {
        _table = table;
        _kinds = new KindCells(_table, _table.PositionOf(Kind), context.Points.Layout);
        _ids = context.Points.Ids;
        _context = context;
        _angleUnit = context.Options.AngleUnit;
        _hasLift = Array.ConvertAll(ObservationKind.All, kind => kind.HasLift(context.Points.Layout));
        _target = target;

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
        _table.ExpectIds(_ids, _from, _to, _third);
    }

    public static Column[] Columns =>
        [Kind, From, To, Third, Value, Sigma, Set, FromHeight, ToHeight, Group, Correlations];

    public static bool HasGroups(CsvHeader header) =>
        header.PositionOf(Group) != Column.Absent || header.PositionOf(Correlations) != Column.Absent;

    /// <summary>Fills the target, unless there are problems.</summary>
    /// <param name="groups">Null for a file without their columns.</param>
    [MethodImpl(Hot)]
    public void Read(CorrelationRows? groups)
    {
        Span<Observation> target = _target.Span;
        int count = 0;
        while (_table.Read())
        {
            if (_kinds.Read() is not { } kind)
                continue;
            Observation observation = ReadPoints(kind);
            observation.Line = _table.Line;
            observation.File = _context.File;
            observation.Use = _context.Use;
            ReadValueAndSigma(kind, ref observation);

            if (kind.HasSet)
                observation.Set = ReadSet();
            else if (_hasLift[kind.Number])
                observation.LiftIndex = ReadLift();

            if (groups is not null)
                ReadGroup(groups, count);

            // Rows too short to be sound have no place.
            if (count < target.Length)
                target[count] = observation;
            count++;
        }
        groups?.CloseGroup();
    }

    /// <summary>Gives the sets and lifts their numbers in the network. Chunks take their turns in order.</summary>
    public void NumberSetsAndLifts(NetworkDraft draft)
    {
        if (!_table.HasProblems && _setNames.Count + _lifts.Count > 0)
            Renumber(draft);
    }

    [MethodImpl(Hot)]
    private void Renumber(NetworkDraft draft)
    {
        foreach (ref Observation observation in _target.Span)
        {
            if (observation.Kind.HasSet)
                observation.Set = draft.Sets.Named(observation.From, _setNames.Bytes(observation.Set));
            else if (_hasLift[observation.Kind.Number])
                observation.LiftIndex = draft.AddLift(_lifts[observation.LiftIndex]);
        }
    }

    private int ReadSet() => _setNames.Add(_table[_set]);

    private int ReadLift()
    {
        _lifts.Add(ReadHeight(_toHeight) - ReadHeight(_fromHeight));
        return _lifts.Count - 1;
    }

    private void ReadGroup(CorrelationRows groups, int index)
    {
        if (_context.Use == Use.Constraint && !_table[_group].IsEmpty)
            _table.Problem("constraints cannot be correlated.");
        else
            groups.Add(index, _group, _correlations);
    }

    [MethodImpl(Inline)]
    private Observation ReadPoints(ObservationKind kind)
    {
        int from = ReadPoint(_from, From, kind, isUsed: true);
        int to = ReadPoint(_to, To, kind, isUsed: kind.PointCount > 1);
        int third = ReadPoint(_third, Third, kind, isUsed: kind.PointCount > 2);
        var observation = new Observation(kind, double.NaN, double.NaN, from, to) { ThirdPoint = third };
        if (observation.NamesAPointTwice())
            ReportRepeatedPoint(kind);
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
            ReportNegative(kind);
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

    private void ReportRepeatedPoint(ObservationKind kind) =>
        _table.Problem($"the {kind.Name} names the same point twice.");

    private void ReportNegative(ObservationKind kind) => _table.Problem($"a {kind.Name} cannot be negative.");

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
