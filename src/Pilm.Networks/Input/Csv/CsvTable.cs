using System.Runtime.CompilerServices;
using System.Text;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Consecutive chunks of a CSV file, read one data row at a time.</summary>
internal sealed class CsvTable(CsvFile file, CsvChunk[] chunks, Findings findings)
{
    // A file with thousands of rows commented out must not bury the other warnings.
    private const int MaxCommentWarnings = 100;

    // In metres: 100,000 feet. The two feet then differ by 6 cm, and assumed coordinates are seldom larger.
    private const double MaxLengthInAnyFoot = 30_480;

    private readonly CsvHeader _header = file.Header;
    private readonly RowQueue _rows = new(file, chunks);
    private readonly CsvNumbers _numbers = new();
    private readonly ColumnUnits[] _units = file.Header.Units;

    // For each column, the unit of length that the file last learnt of.
    private readonly WrittenUnit?[] _noted = new WrittenUnit?[file.Header.Headings.Length];
    private IdTable? _ids;
    private CsvRow _row = new() { Line = file.Header.Line };

    public string Path { get; } = file.Path;

    public CsvHeader Header => _header;

    public int Line => _row.Line;

    public bool HasProblems => findings.HasProblems;

    public ReadOnlySpan<byte> this[int column]
    {
        [MethodImpl(Inline)]
        get => _row[column];
    }

    public static bool AgreeOnDecimalMark(CsvTable[] tables) =>
        CsvNumbers.AgreeOnMark(tables.Select(table => table._numbers));

    /// <summary>Where a column that was asked for stands, or <see cref="Column.Absent"/>.</summary>
    public int PositionOf(Column column) => _header.PositionOf(column);

    /// <inheritdoc cref="RowQueue.ExpectIds"/>
    public void ExpectIds(IdTable ids, params int[] columns)
    {
        _ids = ids;
        _rows.ExpectIds(ids, columns);
    }

    public string Text(int column) => _row.Text(column);

    public string Quoted(int column) => UserText.Quote(Text(column));

    public void Problem(string cause) => findings.Problem(Path, Line, cause);

    public void Problem(int line, string cause) => findings.Problem(Path, line, cause);

    public void Warn(string text) => findings.Warn(Path, Line, text);

    public InputException Fatal(string cause) => findings.Fatal(Path, Line, cause);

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
                throw Fatal(fault);
            if (row.IsComment)
                CheckComment();
            else if (row.Count > _header.Headings.Length)
                ReportExtraCells();
            else if (row.Count > 0)
                return true;
        }
        _row = new CsvRow { Line = Line };
        return false;
    }

    /// <summary>The cell in metres or radians, or NaN after a problem has been noted.</summary>
    /// <param name="column">Where it stands.</param>
    /// <param name="usual">The unit of a plain number, unless the header names another.</param>
    [MethodImpl(Inline)]
    public double Measure(int column, WrittenUnit usual) => Measure(column, usual, out _);

    /// <summary>The same, with the unit that the number turned out to have.</summary>
    [MethodImpl(Inline)]
    public double Measure(int column, WrittenUnit usual, out WrittenUnit unit) =>
        TryMeasure(column, usual, out double value, out unit)
            ? value
            : MeasureText(column, Text(column), usual, out unit);

    /// <summary>The quick way, which takes only a plain number and notes no problem.</summary>
    [MethodImpl(Inline)]
    public bool TryMeasure(int column, WrittenUnit usual, out double value, out WrittenUnit unit)
    {
        unit = usual;
        if (!_numbers.TryParseUsual(_row[column], Line, out value) || _units[column].InPlaceOf(usual) is not { } plain)
            return false;
        unit = plain;
        value = plain.Convert(value);
        NoteUnit(column, plain, value);
        return !double.IsNaN(value);
    }

    /// <summary>Likewise for the text of the cell, or a part of it.</summary>
    public double MeasureText(int column, string text, WrittenUnit usual, out WrittenUnit unit)
    {
        text = FullWidth.ToAscii(text);
        if (
            usual.Quantity == Quantity.Angle
            && (Sexagesimal.Parse(text) ?? Sexagesimal.ParseSmall(text)) is double degrees
        )
        {
            if (double.IsNaN(degrees))
                ReportCell(column, "has more than 60 minutes or seconds.");
            unit = WrittenUnit.SpeltDegree;
            return degrees * Angles.Degree;
        }

        WrittenUnit? named = UnitsOf(column).InPlaceOf(usual);
        if (WrittenUnit.AtEndOf(text) is var (own, digits) && own.Quantity == usual.Quantity)
            (named, text) = (Settled(own), digits);
        unit = named ?? usual;
        double number = UnusualNumber(column, Encoding.UTF8.GetBytes(text));
        if (double.IsNaN(number))
            return number;
        if (named is null)
            return ReportMissingUnit(column, usual.Quantity);
        double value = named.Convert(number);
        if (double.IsNaN(value))
            ReportCell(column, Sexagesimal.PackedFault);
        NoteUnit(column, named, value);
        return value;
    }

    [MethodImpl(Inline)]
    public ColumnUnits UnitsOf(int column) => column == Column.Absent ? ColumnUnits.None : _units[column];

    public WrittenUnit Settled(WrittenUnit unit) => file.Options.Settled(unit);

    /// <summary>Tells the file that a cell has this unit, and this value in metres or radians.</summary>
    [MethodImpl(Inline)]
    public void NoteUnit(int column, WrittenUnit unit, double value)
    {
        // Zero is the same in any unit.
        if (unit.Quantity != Quantity.Length || value == 0)
            return;
        bool isLarge = unit.Basis == UnitBasis.AnyFoot && Math.Abs(value) > MaxLengthInAnyFoot;
        if (isLarge || !ReferenceEquals(unit, _noted[column]))
            AddUse(column, unit, isLarge);
    }

    /// <summary>Notes a problem unless the value, read from this cell, can be a standard deviation.</summary>
    [MethodImpl(Inline)]
    public void CheckSigma(double sigma, int column)
    {
        if (sigma < Limits.MinSigma)
            ReportSigma(sigma, column);
    }

    public void ReportCell(int column, string cause) => Problem($"{_header.Headings[column]} {Quoted(column)} {cause}");

    private void AddUse(int column, WrittenUnit unit, bool isLarge)
    {
        _noted[column] = unit;
        file.Units.Add(new UnitUse(Path, Line, column, _header.Headings[column], unit) { IsLarge = isLarge });
    }

    private double ReportMissingUnit(int column, Quantity quantity)
    {
        ReportCell(
            column,
            $"is {(quantity == Quantity.Angle ? "an angle" : "a length")}, for which the header names no unit. "
                + "Write one in the cell, or both in the header, as in (mm, arcsec)."
        );
        return double.NaN;
    }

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

    private void CheckComment()
    {
        bool looksLikeData = _row.Count > 1 && _row[0] is [_, not (byte)' ', ..];
        if (looksLikeData && _ids?.Find(_row[0]) >= 0)
            Problem($"{Quoted(0)} is a point, but a row that starts with # is a comment. Put the id in quotes.");
        if (looksLikeData && findings.Warnings.Count < MaxCommentWarnings)
            Warn(
                $"the row that starts with {Quoted(0)} was taken as a comment. Put an id that starts with # in quotes."
            );
    }
}
