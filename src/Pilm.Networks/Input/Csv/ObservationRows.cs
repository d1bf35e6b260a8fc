using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Turns the rows of a chunk into observations. It changes nothing that other chunks share.</summary>
internal sealed class ObservationRows
{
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
    private static readonly Column Set = new("set", "setno", "setnumber", "setid", "setup")
    {
        OwnNameWins = true,
        HoldsNames = true,
    };
    private static readonly Column Instrument = new("instrument") { HoldsNames = true, IsDispensable = true };
    private static readonly Column Length = new("length", "linelength", "distance", "dist")
    {
        OwnNameWins = true,
        IsDispensable = true,
    };

    private readonly CsvTable _table;
    private readonly KindCells _kinds;
    private readonly PointCells _points;
    private readonly AngleCells _angles;
    private readonly HeightCells _heights;
    private readonly UnitCells _units;
    private readonly UnreadCells _unread;
    private readonly RowContext _context;
    private readonly RowSigmas _sigmas;
    private readonly bool[] _isSightInSpace;

    // Of the values, and so of plain sigmas and of the results.
    private readonly WrittenUnit _plainAngles;
    private readonly Memory<Observation> _target;

    // The observations refer to these until the draft has numbered their sets and heights.
    private readonly IdTable _setNames = new();
    private readonly List<(double Instrument, double Target)> _sightHeights = [];

    private readonly List<(int Line, string Name)> _instruments = [];

    // Where each column stands.
    private readonly int _instrument;
    private readonly int _value;
    private readonly int _set;

    public ObservationRows(CsvTable table, RowContext context, Memory<Observation> target)
    {
        _table = table;
        _context = context;
        _isSightInSpace = Array.ConvertAll(ObservationKind.All, kind => kind.IsSightInSpace(context.Points.Layout));
        _target = target;

        _value = table.PositionOf(Value);
        _instrument = table.PositionOf(Instrument);
        _set = table.PositionOf(Set);
        _plainAngles = table.UnitsOf(_value).OfAngles switch
        {
            { IsPacked: true } when context.Options.PlainAngles.IsPacked => WrittenUnit.PackedDegree,
            { Whole: Angles.Degree } => WrittenUnit.Degree,
            { Whole: Angles.Gon } => WrittenUnit.Gon,
            _ => context.Options.PlainAngles,
        };

        int sigma = table.PositionOf(Sigma);
        _kinds = new KindCells(table, table.PositionOf(KindCells.Kind), context.Points);
        _points = new PointCells(table, context);
        _angles = new AngleCells(table, _value, sigma, Doubts);
        _heights = new HeightCells(table, context.Points.Layout);
        _units = new UnitCells(table);
        _sigmas = new RowSigmas(table, sigma, table.PositionOf(Length), context, Doubts);
        UnreadColumn[] ofWeights = sigma == Column.Absent ? UnreadColumn.WithoutSigma : [];
        _unread = new UnreadCells(table, [.. UnreadColumn.OfAnyTable, .. UnreadColumn.OfObservations, .. ofWeights]);
    }

    public static Column[] Columns =>
        [
            KindCells.Kind,
            PointCells.From,
            PointCells.To,
            PointCells.Third,
            Value,
            Sigma,
            Set,
            HeightCells.From,
            HeightCells.To,
            CorrelationRows.Group,
            CorrelationRows.Correlations,
            Length,
            Instrument,
            Column.Unit,
        ];

    /// <summary>For rows that can take their sigmas from a table of weights.</summary>
    public static Column[] ColumnsBesideWeights =>
        Array.ConvertAll(Columns, column => column == Sigma ? Sigma with { IsRequired = false } : column);

    /// <summary>The same columns for rows that need no values.</summary>
    public static Column[] WithoutValues(Column[] columns) =>
        Array.ConvertAll(columns, column => column == Value ? Value with { IsRequired = false } : column);

    public int Count => _target.Length;

    public RowDoubts Doubts { get; } = new();

    /// <summary>Those of the lengths that have been read from the column of values.</summary>
    public static UnitUse[] UnitsOfValues(CsvFile file) =>
        Array.FindAll(file.Units.All, use => use.Position == file.Header.PositionOf(Value));

    /// <inheritdoc cref="RowContext.AnglesBeside"/>
    public static string? AnglesOtherThanDegrees(CsvHeader header) =>
        header.Units.ElementAtOrDefault(header.PositionOf(Value))?.OfAngles switch
        {
            { IsPacked: true } => "dms",
            { Whole: Angles.Gon } => "gon",
            _ => null,
        };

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
            Observation observation = _points.Read(kind);
            observation.Line = _table.Line;
            observation.File = _context.File;
            observation.Use = _context.Use;
            ReadValueAndSigma(kind, count, ref observation);

            if (kind.HasSet)
                observation.Set = _setNames.Add(_table[_set]);
            else if (_isSightInSpace[kind.Number])
                observation.HeightsIndex = ReadHeights();
            else if (!_heights.AreEmpty)
                _heights.Reduce(ref observation);
            _unread.Check();
            if (_instrument != Column.Absent)
                ReadInstrument();

            if (groups is not null)
                ReadGroup(groups, count);

            // Rows too short to be sound have no place.
            if (count < target.Length)
                target[count] = observation;
            count++;
        }
    }

    /// <summary>Gives new points, sets and heights their numbers in the network. Chunks take turns in order.</summary>
    /// <param name="draft">The network's.</param>
    /// <param name="first">The index there of the chunk's first observation.</param>
    public void Number(NetworkDraft draft, int first)
    {
        foreach (PendingSigma row in _sigmas.Pending)
            draft.PendingSigmas.Add(row with { Observation = first + row.Observation });
        draft.Weights.Add(_sigmas.Stated);
        foreach (var (line, name) in _instruments)
            draft.Instruments.Use(_context.File, line, name);
        _points.AddNewPoints(_target.Span, draft.Findings);
        if (!draft.Findings.HasProblems && _setNames.Count + _sightHeights.Count > 0)
            Renumber(draft);
    }

    [MethodImpl(Hot)]
    private void Renumber(NetworkDraft draft)
    {
        foreach (ref Observation observation in _target.Span)
        {
            if (observation.Kind.HasSet)
                observation.Set = draft.Sets.Named(observation.From, _setNames.Bytes(observation.Set));
            else if (_isSightInSpace[observation.Kind.Number])
                observation.HeightsIndex = draft.AddHeights(
                    _sightHeights[observation.HeightsIndex].Instrument,
                    _sightHeights[observation.HeightsIndex].Target
                );
        }
    }

    private void ReadInstrument()
    {
        string name = _table.Text(_instrument);
        if (_instruments.Count == 0 || _instruments[^1].Name != name)
            _instruments.Add((_table.Line, name));
    }

    private int ReadHeights()
    {
        _sightHeights.Add(_heights.Read());
        return _sightHeights.Count - 1;
    }

    private void ReadGroup(CorrelationRows groups, int index)
    {
        if (_context.Use == Use.Constraint && groups.NamesGroup)
            _table.Problem("constraints cannot be correlated.");
        else
            groups.Add(index);
    }

    [MethodImpl(Inline)]
    private void ReadValueAndSigma(ObservationKind kind, int index, ref Observation observation)
    {
        WrittenUnit usual = _units.InPlaceOf(kind.IsAngular ? _plainAngles : WrittenUnit.AssumedMetre, _value);
        observation.Unit =
            !kind.IsAngular ? Unit.Metre
            : usual.Whole == Angles.Gon ? Unit.Gon
            : Unit.Degree;
        if (_context.Options.IsPlan)
        {
            observation.Value = 0;
            observation.Sigma = _sigmas.Read(observation, index, usual);
            return;
        }
        observation.Value = kind.IsAngular
            ? _angles.Read(kind, usual, out WrittenUnit unit)
            : _table.Measure(_value, usual, out unit);
        observation.Sigma = _sigmas.Read(observation, index, usual);
        if ((observation.Value < 0 || kind.PointCount == 1) && kind.FaultOf(observation.Value) is { } fault)
            _table.Problem(fault);
        if (kind.IsAngular && !_context.Points.IsInMemory)
            _angles.CheckSigma(observation, usual, unit);
    }
}
