using System.Runtime.CompilerServices;
using System.Text;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>A chunk of a CSV file, read one data row at a time.</summary>
internal sealed class CsvTable(CsvFile file, CsvChunk chunk, Findings findings)
{
    // A file with thousands of rows commented out must not bury the other warnings.
    private const int MaxCommentWarnings = 100;

    private readonly CsvHeader _header = file.Header;
    private readonly RowQueue _rows = new(new CsvSplitter(chunk.Text, file.Header.Splitter.Separator, chunk.FirstLine));
    private readonly CsvNumbers _numbers = new();
    private CsvRow _row = new() { Line = file.Header.Line };

    public string Path { get; } = file.Path;

    public int Line => _row.Line;

    public bool HasProblems => findings.HasProblems;

    public ReadOnlySpan<byte> this[int column]
    {
        [MethodImpl(Inline)]
        get => _row[column];
    }

    public static bool AgreeOnDecimalMark(CsvTable[] tables) =>
        tables.Select(table => table._numbers.Mark).Where(mark => mark != PlainNumber.NoMark).Distinct().Count() <= 1;

    /// <summary>Where a column that was asked for stands, or <see cref="Column.Absent"/>.</summary>
    public int PositionOf(Column column) => _header.PositionOf(column);

    /// <inheritdoc cref="RowQueue.ExpectIds"/>
    public void ExpectIds(IdTable ids, params int[] columns) => _rows.ExpectIds(ids, columns);

    public string Text(int column) => _row.Text(column);

    public string Quoted(int column) => UserText.Quote(Text(column));

    public void Problem(string cause) => findings.Problem(Path, Line, cause);

    /// <summary>For a chunk with findings of its own: adds its warnings to those of all that came before it.</summary>
    public void PassWarningsTo(Findings earlier) =>
        earlier.Warnings.AddRange(findings.Warnings.Take(MaxCommentWarnings - earlier.Warnings.Count));

    /// <summary>Moves to the next row that holds data.</summary>
    [MethodImpl(Hot)]
    public bool Read()
    {
        while (_rows.Next() is { } row)
        {
            _row = row;
            if (row.Fault is { } fault)
                throw findings.Fatal(Path, Line, fault);
            if (row.IsComment)
                WarnIfCommentLooksLikeData();
            else if (row.Count > _header.Headings.Length)
                ReportExtraCells();
            else if (row.Count > 0)
                return true;
        }
        return false;
    }

    /// <summary>The cell in metres or radians, or NaN after a problem has been noted.</summary>
    /// <param name="column">Where it stands.</param>
    /// <param name="usual">The unit of a plain number, unless the header names another.</param>
    [MethodImpl(Inline)]
    public double Measure(int column, WrittenUnit usual) =>
        TryMeasure(column, usual, out double value) ? value : UnusualMeasure(column, usual);

    /// <summary>The quick way, which takes only a plain number and notes no problem.</summary>
    [MethodImpl(Inline)]
    public bool TryMeasure(int column, WrittenUnit usual, out double value)
    {
        if (!_numbers.TryParseUsual(_row[column], out value) || UnitsOf(column).InPlaceOf(usual) is not { } unit)
            return false;
        value = unit.Convert(value);
        return true;
    }

    [MethodImpl(Inline)]
    public ColumnUnits UnitsOf(int column) => _header.UnitsAt(column);

    /// <summary>
    /// Whether the cell is an angle in degrees, minutes and seconds, or in one of the last two alone.
    /// </summary>
    public bool IsSexagesimal(int column) =>
        !PlainNumber.TryParse(_row[column], out _, out _) && SexagesimalOf(Text(column)) is not null;

    /// <summary>Notes a problem unless the value, read from this cell, can be a standard deviation.</summary>
    [MethodImpl(Inline)]
    public void CheckSigma(double sigma, int column)
    {
        if (sigma < Limits.MinSigma)
            ReportSigma(sigma, column);
    }

    public void ReportCell(int column, string cause) => Problem($"{_header.Headings[column]} {Quoted(column)} {cause}");

    private double UnusualMeasure(int column, WrittenUnit usual)
    {
        string text = FullWidth.ToAscii(Text(column));
        if (usual.Quantity == Quantity.Angle && SexagesimalOf(text) is double degrees)
        {
            if (double.IsNaN(degrees))
                ReportCell(column, "has more than 60 minutes or seconds.");
            return degrees * Angles.Degree;
        }

        if (WrittenUnit.AtEndOf(text) is var (own, number) && own.Quantity == usual.Quantity)
            return own.Convert(UnusualNumber(column, Encoding.UTF8.GetBytes(number)));
        double plain = UnusualNumber(column, _row[column]);
        if (UnitsOf(column).InPlaceOf(usual) is { } unit)
            return unit.Convert(plain);
        string quantity = usual.Quantity == Quantity.Angle ? "an angle" : "a length";
        if (!double.IsNaN(plain))
            ReportCell(
                column,
                $"is {quantity}, for which the header names no unit. "
                    + "Write one in the cell, or both in the header, as in (mm, arcsec)."
            );
        return double.NaN;
    }

    private static double? SexagesimalOf(string text) =>
        Sexagesimal.TryParse(text, out double degrees) || Sexagesimal.TryParseSmall(text, out degrees) ? degrees : null;

    private double UnusualNumber(int column, ReadOnlySpan<byte> number)
    {
        if (_numbers.Parse(number, Line, out double value) is not { } cause)
            return value;
        if (_row[column].IsEmpty)
            Problem($"{_header.Headings[column]} is missing.");
        else
            ReportCell(column, cause);
        return double.NaN;
    }

    private void ReportSigma(double sigma, int column)
    {
        if (sigma <= 0)
            ReportCell(column, "must be greater than zero.");
        else
            ReportCell(column, $"must be greater than zero, and at least {Limits.MinSigma:0e0}.");
    }

    private void ReportExtraCells() =>
        Problem(
            $"the row has {_row.Count} cells but the header has {_header.Headings.Length}. "
                + "A number with a decimal comma needs quotes, or semicolons between the cells."
        );

    private void WarnIfCommentLooksLikeData()
    {
        bool looksLikeData = _row.Count > 1 && _row[0] is [_, not (byte)' ', ..];
        if (!looksLikeData || findings.Warnings.Count >= MaxCommentWarnings)
            return;
        findings.Warn(
            Path,
            Line,
            $"the row that starts with {Quoted(0)} was taken as a comment. Put an id that starts with # in quotes."
        );
    }
}
