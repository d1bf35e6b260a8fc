using System.Runtime.CompilerServices;
using System.Text;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Turns the rows of a chunk into observations. It changes nothing that other chunks share.</summary>
internal sealed class ObservationRows
{
    // Noise can take a reading in degrees just past a full turn.
    private const double MinAngleInGon = 361 * Angles.Degree;

    // Whoever reads to seconds has no standard deviation of so many degrees.
    private const double MinSigmaInSeconds = 0.05 * Angles.Degree;

    private static readonly Column Kind = new("kind", "type") { IsRequired = true, OwnNameWins = true };
    private static readonly Column From = new("from", "station", "fromid", "frompoint")
    {
        IsRequired = true,
        HoldsNames = true,
    };
    private static readonly Column To = new("to", "target", "toid", "topoint") { IsRequired = true, HoldsNames = true };
    private static readonly Column Third = new("third") { HoldsNames = true };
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
    private static readonly Column Set = new("set") { HoldsNames = true };
    private static readonly Column FromHeight = new("fromheight", "fromdh", "instrumentheight");
    private static readonly Column ToHeight = new("toheight", "todh", "targetheight");
    private static readonly Column Group = new("group") { HoldsNames = true };
    private static readonly Column Correlations = new("correlations");
    private static readonly Column Length = new("length", "linelength", "distance", "dist")
    {
        OwnNameWins = true,
        IsDispensable = true,
    };

    private readonly CsvTable _table;
    private readonly KindCells _kinds;
    private readonly IdTable _ids;
    private readonly RowContext _context;
    private readonly RowSigmas _sigmas;
    private readonly WrittenUnit _plainAngles;
    private readonly bool[] _hasLift;
    private readonly bool[] _ignoresHeights;
    private readonly Memory<Observation> _target;

    // The observations refer to these until the draft has numbered their sets and lifts.
    private readonly IdTable _setNames = new();
    private readonly List<(double Instrument, double Target)> _lifts = [];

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
        _kinds = new KindCells(_table, _table.PositionOf(Kind), context.Points);
        _ids = context.Points.Ids;
        _context = context;
        _hasLift = Array.ConvertAll(ObservationKind.All, kind => kind.HasLift(context.Points.Layout));
        _ignoresHeights = Array.ConvertAll(ObservationKind.All, kind => IgnoresHeights(kind, context.Points.Layout));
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

        AngleUnit = _table.UnitsOf(_value).OfAngles?.Whole switch
        {
            Angles.Degree => Unit.Degree,
            Angles.Gon => Unit.Gon,
            _ => context.Options.AngleUnit,
        };
        _plainAngles = WrittenUnit.Of(AngleUnit);
        _sigmas = new RowSigmas(_table, _sigma, _table.PositionOf(Length), context, Doubts);
    }

    public static Column[] Columns =>
        [Kind, From, To, Third, Value, Sigma, Set, FromHeight, ToHeight, Group, Correlations, Length];

    /// <summary>For rows that can take their sigmas from a table of weights.</summary>
    public static Column[] ColumnsBesideWeights =>
        Array.ConvertAll(Columns, column => column == Sigma ? Sigma with { IsRequired = false } : column);

    /// <summary>That of the values, in which results are reported and plain sigmas are read.</summary>
    public Unit AngleUnit { get; }

    public int Count => _target.Length;

    public RowDoubts Doubts { get; } = new();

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
            ReadValueAndSigma(kind, count, ref observation);

            if (kind.HasSet)
                observation.Set = ReadSet();
            else if (_hasLift[kind.Number])
                observation.LiftIndex = ReadLift();
            else if (_ignoresHeights[kind.Number] && !_table[_fromHeight].SequenceEqual(_table[_toHeight]))
                NoteUnusedHeights();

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

    /// <param name="draft">The network's.</param>
    /// <param name="first">The index there of the chunk's first observation.</param>
    public void PassPendingSigmas(NetworkDraft draft, int first) =>
        draft.PendingSigmas.AddRange(_sigmas.Pending.Select(row => row with { Observation = first + row.Observation }));

    // A level length or a horizontal angle is the same at any height, so a field book may well have them on its rows.
    private static bool IgnoresHeights(ObservationKind kind, Layout layout) =>
        !kind.HasLift(layout) && !kind.IsAngular && !kind.IsDistance && kind.PointCount <= 2;

    [MethodImpl(Hot)]
    private void Renumber(NetworkDraft draft)
    {
        foreach (ref Observation observation in _target.Span)
        {
            if (observation.Kind.HasSet)
                observation.Set = draft.Sets.Named(observation.From, _setNames.Bytes(observation.Set));
            else if (_hasLift[observation.Kind.Number])
                observation.LiftIndex = draft.AddLift(
                    _lifts[observation.LiftIndex].Instrument,
                    _lifts[observation.LiftIndex].Target
                );
        }
    }

    private int ReadSet() => _setNames.Add(_table[_set]);

    private int ReadLift()
    {
        _lifts.Add((ReadHeight(_fromHeight), ReadHeight(_toHeight)));
        return _lifts.Count - 1;
    }

    // The cells were never read on such rows, so one that is no number stays no error.
    private void NoteUnusedHeights()
    {
        if (NumberOrZero(_fromHeight) != NumberOrZero(_toHeight))
            Doubts.Note(RowDoubt.HeightsUnused, _table.Line);

        double NumberOrZero(int position) =>
            PlainNumber.TryParse(_table[position], out double value, out _) ? value : 0;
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
    private void ReadValueAndSigma(ObservationKind kind, int index, ref Observation observation)
    {
        WrittenUnit usual = kind.IsAngular ? _plainAngles : WrittenUnit.Metre;
        observation.Unit = kind.IsAngular ? AngleUnit : Unit.Metre;
        observation.Value = _table.Measure(_value, usual);
        observation.Sigma = _sigmas.Read(observation, index, usual);
        if ((observation.Value < 0 || kind.PointCount == 1) && kind.FaultOf(observation.Value) is { } fault)
            _table.Problem(fault);
        if (kind.IsAngular)
            CheckAngle(observation);
    }

    [MethodImpl(Inline)]
    private void CheckAngle(in Observation angle)
    {
        if (angle.Value > MinAngleInGon && AngleUnit == Unit.Degree)
            Doubts.Note(RowDoubt.OverFullTurn, _table.Line);
        if (angle.Sigma >= MinSigmaInSeconds && _table.IsSexagesimal(_value) && HasPlainSigma())
            Doubts.Note(RowDoubt.PlainSigmaBesideSexagesimal, _table.Line);
    }

    private bool HasPlainSigma() =>
        _table.UnitsOf(_sigma).OfAngles is not { IsFraction: true }
        && PlainNumber.TryParse(_table[_sigma], out _, out _);

    private double ReadHeight(int position) =>
        _table[position].IsEmpty ? 0 : _table.Measure(position, WrittenUnit.Metre);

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
        if (point < 0 && !Ascii.IsValid(id))
            point = _context.Points.AccentedIds.Find(_table.Text(position));
        if (point < 0)
            ReportMissingPoint(position, column, kind);
        return point;
    }

    private void ReportRepeatedPoint(ObservationKind kind) =>
        _table.Problem($"the {kind.Name} names the same point twice.");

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
        string points = _context.Points.Title;
        _table.Problem($"unknown point {_table.Quoted(position)} in {column.Name}; it is not in {points}.");
    }
}
