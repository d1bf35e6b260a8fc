using System.Runtime.InteropServices;
using System.Text;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads groups of correlated rows. Those at the ends of a chunk stay open, as they may go on.</summary>
/// <param name="table">A chunk, or the whole file.</param>
/// <param name="first">The index in the network of its first observation.</param>
/// <param name="mayContinue">Whether its first group may have begun in an earlier chunk.</param>
internal sealed class CorrelationRows(CsvTable table, int first, bool mayContinue)
{
    public static readonly Column Group = new("group") { HoldsNames = true };
    public static readonly Column Correlations = new("correlations", "correlation");

    private readonly int _group = table.PositionOf(Group);
    private readonly int _correlations = table.PositionOf(Correlations);
    private readonly CsvNumbers _numbers = new();
    private readonly List<double> _ofRow = [];

    // Neither has the group that may be continued.
    private readonly IdTable _names = new();
    private readonly GroupList _closed = new();

    private GroupRows? _continued;
    private GroupRows? _open;
    private bool _hasRows;

    public bool NamesGroup => !table[_group].IsEmpty;

    public static bool AreIn(CsvHeader header) =>
        header.PositionOf(Group) != Column.Absent || header.PositionOf(Correlations) != Column.Absent;

    /// <summary>The groups of all chunks of a file. Null if they have a problem.</summary>
    public static GroupList? Join(CorrelationRows[] chunks, int threads)
    {
        var groups = new GroupList();
        var namesAtStarts = new IdTable();
        GroupRows? open = null;
        foreach (CorrelationRows chunk in chunks.Where(chunk => chunk._hasRows))
        {
            if (chunk._continued is { } rest && open is not null && rest.Name.SequenceEqual(open.Name))
            {
                open.AddRows(rest);
            }
            else if (chunk._continued is { } begun)
            {
                if (open?.AddTo(groups) is not null)
                    return null;
                open = begun;
                namesAtStarts.Append(begun.Name);
            }

            if (chunk._open is not null && chunk._open == chunk._continued)
                continue;
            if (open?.AddTo(groups) is not null)
                return null;
            groups.Add(chunk._closed);
            open = chunk._open;
        }

        bool isSound =
            open?.AddTo(groups) is null
            && CsvNumbers.AgreeOnMark(chunks.Select(chunk => chunk._numbers))
            && IdTable.Join([namesAtStarts, .. chunks.Select(chunk => chunk._names)], threads) is not null;
        return isSound ? groups : null;
    }

    /// <summary>Takes the table's current row, which becomes its observation at this index.</summary>
    public void Add(int index)
    {
        ReadOnlySpan<byte> name = table[_group];
        if (_open is null ? !name.IsEmpty : !name.SequenceEqual(_open.Name))
        {
            Close();
            Open(name, first + index);
        }
        _hasRows = true;
        if (_open is not null)
            _open.AddRow(ReadCoefficients());
        else if (!table[_correlations].IsEmpty)
            table.Problem("correlations need a group.");
    }

    /// <summary>For a whole file, after its last row.</summary>
    public GroupList Finish()
    {
        Close();
        return _closed;
    }

    private void Open(ReadOnlySpan<byte> name, int firstObservation)
    {
        _open = name.IsEmpty ? null : new GroupRows(name.ToArray(), firstObservation, table.Line);
        int nameCount = _names.Count;
        if (mayContinue && !_hasRows)
            _continued = _open;
        else if (!name.IsEmpty && _names.Add(name) < nameCount)
            table.Problem($"the rows of the group {table.Quoted(_group)} must stand together.");
    }

    private void Close()
    {
        if (_open != _continued && _open?.AddTo(_closed) is { } cause)
            table.Problem(_open.Line, cause);
    }

    private Span<double> ReadCoefficients()
    {
        _ofRow.Clear();
        ReadOnlySpan<byte> cell = table[_correlations];
        foreach (Range word in cell.Split((byte)' '))
        {
            if (!cell[word].IsEmpty)
                _ofRow.Add(ParseCoefficient(cell[word]));
        }
        return CollectionsMarshal.AsSpan(_ofRow);
    }

    private double ParseCoefficient(ReadOnlySpan<byte> word)
    {
        if (_numbers.Parse(word, table.Line, out double value) is not { } cause)
            return value;
        table.Problem($"the correlation {UserText.Quote(Encoding.UTF8.GetString(word))} {cause}");
        return 0;
    }
}
