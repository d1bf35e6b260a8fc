using System.Text;

namespace Pilm.Networks.Input.Csv;

/// <summary>A CSV file with its separator and header found, read one data row at a time.</summary>
internal sealed class CsvTable
{
    private readonly Findings _findings;
    private readonly CsvRows _rows;
    private readonly string[] _header;
    private readonly CsvNumbers _numbers = new();

    public CsvTable(string path, Column[] columns, InputOptions options, Findings findings)
    {
        (Path, _findings) = (path, findings);
        ReadOnlyMemory<byte> text = TextFile.ReadUtf8(path, options.Encoding, findings);
        _rows = FindHeader(text, columns);
        _header = HeaderOf(_rows);
        Places = Array.ConvertAll(columns, column => Locate(column, options));

        // Exact for a clean file. A row takes several bytes, so a file of empty lines does not reserve much.
        int lines =
            Math.Max(text.Span.Count((byte)'\n'), text.Span.Count((byte)'\r'))
            + (text.Span[^1] is (byte)'\n' or (byte)'\r' ? 0 : 1);
        RowEstimate = Math.Clamp(lines - Line, 0, text.Length / 8);
        string[] ignored =
        [
            .. _header.Where((name, place) => name != "" && !Places.Contains(place)).Select(Findings.Quote),
        ];
        if (ignored.Length > 0)
            findings.Warn(
                path,
                Line,
                $"ignored the column{(ignored.Length > 1 ? "s" : "")} {string.Join(", ", ignored.Take(20))}."
            );
    }

    public string Path { get; }

    /// <summary>Where each column that was asked for stands, or −1.</summary>
    public int[] Places { get; }

    public int RowEstimate { get; }

    public int Line => _rows.Line;

    public ReadOnlySpan<byte> this[int place] => _rows[place];

    public string Text(int place) => Encoding.UTF8.GetString(_rows[place]);

    public void Problem(string cause) => _findings.Problem(Path, Line, cause);

    /// <summary>Moves to the next row that holds data.</summary>
    public bool Read()
    {
        while (_rows.Read())
        {
            if (_rows.Fault is { } fault)
                throw _findings.Fatal(Path, Line, fault);
            if (_rows.IsComment)
            {
                if (_rows.Count > 1 && _rows[0] is [_, not (byte)' ', ..] && _findings.Warnings.Count < 100)
                    _findings.Warn(
                        Path,
                        Line,
                        $"the row that starts with {Findings.Quote(Text(0))} was taken as a comment. Put an id that starts with # in quotes."
                    );
            }
            else if (_rows.Count > _header.Length)
            {
                Problem(
                    $"the row has {_rows.Count} cells but the header has {_header.Length}. A number with a decimal comma needs quotes, or semicolons between the cells."
                );
            }
            else if (_rows.Count > 0)
            {
                return true;
            }
        }
        return false;
    }

    /// <summary>The cell as a finite number, or NaN after a problem has been noted.</summary>
    public double Number(int place)
    {
        if (_numbers.Parse(_rows[place], Line, out double value) is not { } cause)
            return value;
        Problem(
            $"{_header[place]} {(_rows[place].IsEmpty ? "is missing." : $"{Findings.Quote(Text(place))} {cause}")}"
        );
        return double.NaN;
    }

    /// <summary>The cell in radians, whether it holds a number in <paramref name="unit"/> or degrees, minutes and seconds.</summary>
    public double Angle(int place, Unit unit)
    {
        if (CsvNumbers.IsPlain(_rows[place]) || !Sexagesimal.TryParse(Text(place), out double degrees))
            return Number(place) * unit.Size;
        if (double.IsNaN(degrees))
            Problem($"{_header[place]} {Findings.Quote(Text(place))} has more than 60 minutes or seconds.");
        return degrees * Angles.Degree;
    }

    /// <summary>Notes a problem unless the value, read from this cell, can be a standard deviation.</summary>
    public double CheckSigma(double sigma, int place)
    {
        if (sigma < Limits.SmallestSigma)
            Problem(
                $"{_header[place]} {Findings.Quote(Text(place))} must be greater than zero{(sigma > 0 ? $", and at least {Limits.SmallestSigma:0e0}" : "")}."
            );
        return sigma;
    }

    private static string[] HeaderOf(CsvRows rows) =>
        [.. Enumerable.Range(0, rows.Count).Select(place => Encoding.UTF8.GetString(rows[place]))];

    private CsvRows FindHeader(ReadOnlyMemory<byte> text, Column[] columns)
    {
        (int Known, int Line, string Cause) nearest = (
            0,
            1,
            $"no header was found. It names the columns, such as {string.Join(",", columns.Select(column => column.Name))}."
        );
        foreach (byte separator in ",;\t|"u8)
        {
            var rows = new CsvRows(text, separator);
            while (rows.Read() && rows.Line <= Limits.LinesAboveHeader)
            {
                if (rows.Fault is { } fault && separator == ',')
                    nearest = (0, rows.Line, fault);
                string[] names =
                [
                    .. HeaderOf(rows).Select(header => header.Length > Limits.IdBytes ? "" : Column.Parse(header).Name),
                ];
                Column[] known = [.. columns.Where(column => names.Any(column.Answers))],
                    missing = [.. columns.Where(column => column.IsRequired).Except(known)];
                bool isRemark = rows.IsComment && !columns.Any(column => column.Answers(names[0]));
                if (known.Length < 2 || rows.Fault is not null || isRemark)
                    continue;
                if (missing.Length == 0)
                    return rows;
                if (known.Length > nearest.Known)
                    nearest = (
                        known.Length,
                        rows.Line,
                        $"the header has no column {string.Join(" and no ", missing.Select(column => column.Name))}."
                    );
            }
        }
        throw _findings.Fatal(
            Path,
            nearest.Line,
            text.Span.Trim(" \r\n"u8).IsEmpty ? "the file is empty." : nearest.Cause
        );
    }

    private int Locate(Column column, InputOptions options)
    {
        int[] places =
        [
            .. Enumerable.Range(0, _header.Length).Where(place => column.Answers(Column.Parse(_header[place]).Name)),
        ];
        if (
            column.OwnNameWins
            && places.Where(place => Column.Parse(_header[place]).Name == column.Name).ToArray() is [int own]
        )
            places = [own];
        if (places.Length > 1)
            throw _findings.Fatal(
                Path,
                Line,
                $"the columns {Findings.Quote(_header[places[0]])} and {Findings.Quote(_header[places[1]])} could both be {column.Name}. Rename one."
            );
        if (places is not [int found])
            return -1;

        string[] units = Column
            .Parse(_header[found])
            .Unit.Split(['/', ',', ' '], StringSplitOptions.RemoveEmptyEntries);
        string[] angleUnits = options.AngleUnit == Unit.Gon ? ["gon", "grad"] : ["deg", "degrees", "°", "dms"];
        if (units.Except(["m", "metres", "meters", "or", .. angleUnits]).Any())
            throw _findings.Fatal(
                Path,
                Line,
                $"the column {Findings.Quote(_header[found])} names a unit that is not in use. Lengths are metres; angles are degrees, or gon with --angles gon."
            );
        return found;
    }
}
