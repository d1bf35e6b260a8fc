using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads the column <c>unit</c>, which gives the plain numbers of each row their unit.</summary>
internal sealed class UnitCells(CsvTable table)
{
    private readonly int _column = table.PositionOf(Column.Unit);

    // A file has few spellings, and each is interpreted once.
    private readonly IdTable _texts = new();
    private readonly List<ColumnUnits> _meanings = [];

    /// <summary>The row's unit for the quantity of the usual one, or else that.</summary>
    /// <param name="usual">For a row that names none.</param>
    /// <param name="governed">The column of the row's value, whose heading must not say otherwise.</param>
    [MethodImpl(Inline)]
    public WrittenUnit InPlaceOf(WrittenUnit usual, int governed) =>
        table[_column].IsEmpty ? usual : Read(usual, governed);

    private WrittenUnit Read(WrittenUnit usual, int governed)
    {
        if (Meaning().For(usual.Quantity) is not { } own)
            return usual;
        if (table.UnitsOf(governed).For(usual.Quantity) is { } headed && headed != own && headed != table.Settled(own))
            table.ReportCell(_column, $"contradicts the heading {UserText.Quote(table.Header.Headings[governed])}.");
        return own;
    }

    private ColumnUnits Meaning()
    {
        int known = _texts.Find(table[_column]);
        if (known >= 0)
            return _meanings[known];
        ColumnUnits? units = ColumnUnits.Of(table.Text(_column).Trim('-').ToLowerInvariant());
        if (units is null)
            table.ReportCell(
                _column,
                $"is not known. Known are {WrittenUnit.Examples}. If the column holds no units, rename it."
            );
        _texts.Add(table[_column]);
        _meanings.Add(units ?? ColumnUnits.None);
        return _meanings[^1];
    }
}
