using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads the points that the rows of a chunk name. It changes nothing that other chunks share.</summary>
internal sealed class PointCells
{
    public static readonly Column From = new("from", "station", "fromid", "frompoint")
    {
        IsRequired = true,
        HoldsNames = true,
    };
    public static readonly Column To = new("to", "target", "toid", "topoint") { IsRequired = true, HoldsNames = true };
    public static readonly Column Third = new("third") { HoldsNames = true };

    private readonly CsvTable _table;
    private readonly RowContext _context;
    private readonly IdTable _ids;

    // The names that no point has yet, each with its first line. They are numbered on from the known points.
    private readonly IdTable _newNames = new();
    private readonly List<int> _newLines = [];
    private readonly int _knownCount;

    // Where each column stands.
    private readonly int _from;
    private readonly int _to;
    private readonly int _third;

    public PointCells(CsvTable table, RowContext context)
    {
        _table = table;
        _context = context;
        _ids = context.Points.Ids;
        _knownCount = _ids.Count;
        _from = table.PositionOf(From);
        _to = table.PositionOf(To);
        _third = table.PositionOf(Third);
        table.ExpectIds(_ids, _from, _to, _third);
    }

    /// <summary>The row's observation, with nothing but its kind and points.</summary>
    [MethodImpl(Inline)]
    public Observation Read(ObservationKind kind)
    {
        int from = ReadPoint(_from, From, kind, isUsed: true);
        int to = ReadPoint(_to, To, kind, isUsed: kind.PointCount > 1);
        int third = ReadPoint(_third, Third, kind, isUsed: kind.PointCount > 2);
        var observation = new Observation(kind, double.NaN, double.NaN, from, to) { ThirdPoint = third };
        if (observation.NamesAPointTwice())
            _table.Problem($"the {kind.Name} names the same point twice.");
        return observation;
    }

    /// <summary>Makes points of the new names, and renumbers the rows. Chunks take their turns in order.</summary>
    public void AddNewPoints(Span<Observation> observations, Findings findings)
    {
        if (_newNames.Count == 0)
            return;
        int[] numbers = [.. _newLines.Select((line, name) => _context.Points.AddNew(_newNames.Bytes(name), line))];
        if (!findings.HasProblems)
            NetworkDraft.Renumber(observations, NumberOf);

        int NumberOf(int point) => point < _knownCount ? point : numbers[point - _knownCount];
    }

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
        return point >= 0 ? point : ReadUnlisted(position, column, kind);
    }

    private int ReadUnlisted(int position, Column column, ObservationKind kind)
    {
        if (FaultOfNewName(position, column, kind) is { } fault)
        {
            _table.Problem(fault);
            return Observation.None;
        }
        int name = _newNames.Add(_table[position]);
        if (name == _newLines.Count)
            _newLines.Add(_table.Line);
        return _knownCount + name;
    }

    private string? FaultOfNewName(int position, Column column, ObservationKind kind) =>
        _table[position] switch
        {
            [] => $"the kind {kind.Name} needs a point in {column.Name}.",
            { Length: > Limits.IdBytes } => PointsFile.IdTooLong,
            _ when _context.Use == Use.Constraint => $"{Unknown(position, column)}, and no observation names it.",
            [(byte)'#', ..] => $"{Unknown(position, column)}. List it there in quotes, or its row is a comment.",
            _ => null,
        };

    private string Unknown(int position, Column column) =>
        $"unknown point {_table.Quoted(position)} in {column.Name}; it is not in {_context.Points.Title}";

    private void ReportSurplusPoint(int position, Column column, ObservationKind kind) =>
        _table.Problem(
            $"the kind {kind.Name} takes no point in {column.Name}, but {_table.Quoted(position)} stands there."
        );
}
