namespace Pilm.Networks.Input.Csv;

/// <summary>A CSV file with its separator and header found, read one data row at a time.</summary>
internal sealed class CsvTable
{
    // No row of data is shorter, so a file of empty lines does not reserve much.
    private const int MinRowBytes = 8;

    // A file with thousands of rows commented out must not bury the other warnings.
    private const int MaxCommentWarnings = 100;

    private readonly Findings _findings;
    private readonly CsvHeader _header;
    private readonly CsvRows _rows;
    private readonly CsvNumbers _numbers = new();

    public CsvTable(string path, Column[] columns, InputOptions options, Findings findings)
    {
        Path = path;
        _findings = findings;
        ReadOnlyMemory<byte> text = TextFile.ReadUtf8(path, options, findings);
        _header = new CsvHeader(path, text, columns, options, findings);
        _rows = _header.Rows;
        RowEstimate = Math.Clamp(CountLines(text.Span) - Line, 0, text.Length / MinRowBytes);
    }

    public string Path { get; }

    /// <summary>Exact for a clean file.</summary>
    public int RowEstimate { get; }

    public int Line => _rows.Line;

    public ReadOnlySpan<byte> this[int column] => _rows[column];

    /// <summary>Where a column that was asked for stands, or <see cref="Column.Absent"/>.</summary>
    public int PositionOf(Column column) => _header.PositionOf(column);

    public string Text(int column) => _rows.Text(column);

    public string Quoted(int column) => UserText.Quote(Text(column));

    public void Problem(string cause) => _findings.Problem(Path, Line, cause);

    /// <summary>Moves to the next row that holds data.</summary>
    public bool Read()
    {
        while (_rows.Read())
        {
            if (_rows.Fault is { } fault)
                throw _findings.Fatal(Path, Line, fault);
            if (_rows.IsComment)
                WarnIfCommentLooksLikeData();
            else if (_rows.Count > _header.Headings.Length)
                ReportExtraCells();
            else if (_rows.Count > 0)
                return true;
        }
        return false;
    }

    /// <summary>The cell as a finite number, or NaN after a problem has been noted.</summary>
    public double Number(int column)
    {
        string? cause = _numbers.Parse(_rows[column], Line, out double value);
        if (cause is null)
            return value;
        if (_rows[column].IsEmpty)
            Problem($"{_header.Headings[column]} is missing.");
        else
            ReportCell(column, cause);
        return double.NaN;
    }

    /// <summary>
    /// The cell in radians, from a number in <paramref name="unit"/> or degrees, minutes and seconds.
    /// </summary>
    public double Angle(int column, Unit unit)
    {
        if (CsvNumbers.IsPlain(_rows[column]) || !Sexagesimal.TryParse(Text(column), out double degrees))
            return Number(column) * unit.Size;
        if (double.IsNaN(degrees))
            ReportCell(column, "has more than 60 minutes or seconds.");
        return degrees * Angles.Degree;
    }

    /// <summary>Notes a problem unless the value, read from this cell, can be a standard deviation.</summary>
    public void CheckSigma(double sigma, int column)
    {
        if (sigma <= 0)
            ReportCell(column, "must be greater than zero.");
        else if (sigma < Limits.MinSigma)
            ReportCell(column, $"must be greater than zero, and at least {Limits.MinSigma:0e0}.");
    }

    private static int CountLines(ReadOnlySpan<byte> text)
    {
        int lineEnds = Math.Max(text.Count((byte)'\n'), text.Count((byte)'\r'));
        return text[^1] is (byte)'\n' or (byte)'\r' ? lineEnds : lineEnds + 1;
    }

    private void ReportCell(int column, string cause) =>
        Problem($"{_header.Headings[column]} {Quoted(column)} {cause}");

    private void ReportExtraCells() =>
        Problem(
            $"the row has {_rows.Count} cells but the header has {_header.Headings.Length}. "
                + "A number with a decimal comma needs quotes, or semicolons between the cells."
        );

    private void WarnIfCommentLooksLikeData()
    {
        bool looksLikeData = _rows.Count > 1 && _rows[0] is [_, not (byte)' ', ..];
        if (!looksLikeData || _findings.Warnings.Count >= MaxCommentWarnings)
            return;
        _findings.Warn(
            Path,
            Line,
            $"the row that starts with {Quoted(0)} was taken as a comment. Put an id that starts with # in quotes."
        );
    }
}
