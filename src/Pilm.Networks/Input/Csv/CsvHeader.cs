namespace Pilm.Networks.Input.Csv;

/// <summary>Finds a file's separator and header, and where the wanted columns stand in it.</summary>
/// <remarks>The first wanted column is one that every row of data fills.</remarks>
internal sealed class CsvHeader
{
    // One known name could be chance, in a title.
    private const int MinKnownColumns = 2;

    // Keeps the warning to a few lines.
    private const int MaxIgnoredNamed = 20;

    // A reader lists its usual columns first.
    private const int MaxSuggested = 6;

    private readonly InputFile _file;

    // Those that are wanted, and where each stands.
    private readonly Column[] _columns;
    private readonly int[] _positions;

    public CsvHeader(InputFile file, Utf8Text text, int firstLine, Column[] columns)
    {
        _file = file;
        _columns = columns;
        var row = new CsvRow();
        ArraySegment<byte> head = HeadOf(text);
        CsvSplitter splitter = Search(
            TextFile.WithoutByteOrderMark(head),
            firstLine,
            columns,
            row,
            isWhole: head.Count == text.Length
        );
        Separator = splitter.Separator;
        Line = row.Line;
        Headings = row.Texts();
        Names = Array.ConvertAll(Headings, NameOf);
        Units = Array.ConvertAll(Headings, _ => ColumnUnits.None);
        _positions = Array.ConvertAll(columns, Locate);
        string[] unitsBelow = UnitsRow.Take(splitter, key: _positions[0], others: _positions[1..]);
        BodyStart = head.Count - splitter.BytesLeft;
        BodyLine = splitter.NextLine;
        text.Return(head);
        for (int index = 0; index < columns.Length; index++)
        {
            int position = _positions[index];
            if (
                position != Column.Absent
                && !ReadUnits(position, columns[index], unitsBelow.ElementAtOrDefault(position))
            )
                _positions[index] = Column.Absent;
        }
        WarnOfIgnored();
    }

    public byte Separator { get; }

    public int Line { get; }

    /// <summary>Where in the text the rows below the header and its units begin.</summary>
    public long BodyStart { get; }

    /// <summary>The line on which they do.</summary>
    public int BodyLine { get; }

    public string[] Headings { get; }

    /// <summary>The headings simplified, and without their units.</summary>
    public string[] Names { get; }

    /// <summary>Those that each heading names.</summary>
    public ColumnUnits[] Units { get; }

    private static ReadOnlySpan<byte> Separators => ",;\t|"u8;

    public int PositionOf(Column column) => _positions[Array.FindIndex(_columns, wanted => wanted.Name == column.Name)];

    // Holds the lines on which a header may begin, the rest of its row, and a row of units.
    private static ArraySegment<byte> HeadOf(Utf8Text text)
    {
        const int TwoRows = 2 * CsvCutter.OverhangBytes;
        for (int length = Limits.LineBytes; ; length *= 2)
        {
            ArraySegment<byte> head = text.Read(0, length + TwoRows + Utf8Text.MaxTrailingBytes);
            bool isWhole = head.Count == text.Length;
            text.Check(head, 0, isWhole ? head.Count : length + TwoRows);
            if (isWhole || length > Limits.LinesAboveHeader * CsvCutter.OverhangBytes)
                return head;
            Span<byte> lines = head.AsSpan(0, length);
            if (Math.Max(lines.Count((byte)'\n'), lines.Count((byte)'\r')) > Limits.LinesAboveHeader)
                return head;
            text.Return(head);
        }
    }

    private static string NameOf(string heading) => Column.Parse(heading).Name;

    private static string NamesOf(IEnumerable<Column> columns, string separator) =>
        string.Join(separator, columns.Select(column => column.Name));

    // The wanted columns that a row names, or none if it cannot be a header.
    private static Column[] KnownColumns(CsvRow row, Column[] columns)
    {
        string[] names = Array.ConvertAll(row.Texts(), heading =>
            heading.Length > Limits.IdBytes ? "" : NameOf(heading)
        );
        bool isRemark = row.IsComment && !columns.Any(column => column.Answers(names[0]));
        if (row.Fault is not null || isRemark)
            return [];
        return Array.FindAll(columns, column => names.Any(column.Answers));
    }

    // Leaves the header in the row.
    private CsvSplitter Search(ArraySegment<byte> text, int firstLine, Column[] columns, CsvRow row, bool isWhole)
    {
        var nearest = new NearMiss(
            0,
            firstLine,
            $"no header was found. It names the columns, such as {NamesOf(columns.Take(MaxSuggested), ",")}."
        );
        foreach (byte separator in Separators)
        {
            var splitter = new CsvSplitter(text, separator, firstLine);
            while (splitter.Read(row) && row.Line <= Limits.LinesAboveHeader)
            {
                if (row.Fault is { } fault && separator == ',')
                    nearest = new NearMiss(0, row.Line, fault);
                Column[] known = KnownColumns(row, columns);
                if (known.Length < MinKnownColumns)
                    continue;
                Column[] missing = [.. columns.Where(column => column.IsRequired).Except(known)];
                if (missing.Length == 0)
                    return splitter;
                string cause = $"the header has no column {NamesOf(missing, " and no ")}.";
                if (known.Length > nearest.KnownCount)
                    nearest = new NearMiss(known.Length, row.Line, cause);
            }
        }
        bool isEmpty = isWhole && text.AsSpan().Trim(" \r\n"u8).IsEmpty;
        throw _file.Fatal(nearest.Line, isEmpty ? "the file is empty." : nearest.Cause);
    }

    private int Locate(Column column)
    {
        int[] matches = [.. Enumerable.Range(0, Headings.Length).Where(at => column.Answers(Names[at]))];
        if (matches.Length <= 1)
            return matches.FirstOrDefault(Column.Absent);
        int[] byOwnName = Array.FindAll(matches, at => Names[at] == column.Name);
        if (column.OwnNameWins && byOwnName.Length == 1)
            return byOwnName[0];
        if (column.IsDispensable)
            return Column.Absent;
        string first = UserText.Quote(Headings[matches[0]]);
        string second = UserText.Quote(Headings[matches[1]]);
        throw Fatal($"the columns {first} and {second} could both be {column.Name}. Rename one.");
    }

    // False for a column that has to be ignored.
    private bool ReadUnits(int position, Column column, string? unitBelow)
    {
        string heading = UserText.Quote(Headings[position]);
        string names = $"{Column.Parse(Headings[position]).Unit} {unitBelow}".Trim().ToLowerInvariant();
        if (ColumnUnits.Of(names) is not { } units)
        {
            if (column.IsDispensable)
                return false;
            throw Fatal(
                $"the column {heading} names a unit that is not known, or two for one quantity. "
                    + $"Known are {WrittenUnit.Examples}."
            );
        }
        Units[position] = units.OfLengths is { } unit ? units with { OfLengths = _file.Options.Settled(unit) } : units;
        return true;
    }

    private void WarnOfIgnored()
    {
        string[] ignored = [.. Headings.Where((heading, at) => heading != "" && !_positions.Contains(at))];
        if (ignored.Length == 0)
            return;
        string noun = ignored.Length > 1 ? "columns" : "column";
        string names = string.Join(", ", ignored.Take(MaxIgnoredNamed).Select(UserText.Quote));
        _file.Warn(Line, $"ignored the {noun} {names}.");
    }

    private InputException Fatal(string cause) => _file.Fatal(Line, cause);

    private sealed record NearMiss(int KnownCount, int Line, string Cause);
}
