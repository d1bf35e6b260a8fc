using Pilm.Sparse;

namespace Pilm.Networks.Input.Csv;

/// <summary>What the coordinates of a points.csv lie on.</summary>
internal enum Surface
{
    Plane,
    Projected,

    /// <summary>The points have their longitude for x and their latitude for y, in radians.</summary>
    Geographic,
}

/// <summary>Reads points.csv, and takes in the new points that only the observations name.</summary>
internal sealed class PointsFile
{
    public static readonly string IdTooLong = $"the id is longer than the limit of {Limits.IdBytes:N0} bytes.";

    private readonly PointColumns _columns;

    public PointsFile(
        CsvSource source,
        Surface surface,
        InputOptions options,
        Findings findings,
        WrittenUnit? gridUnit = null
    )
    {
        File = new InputFile(source.Path, options, findings);
        IsInMemory = source.IsInMemory;
        Title = source.Title;
        Column[] wanted = [.. PointColumns.WantedOn(surface), .. options.HasMap ? MapCells.Columns : []];
        using var file = new CsvFile(source, wanted, options, findings);
        CsvTable table = file.Rows(findings);
        _columns = new PointColumns(table, surface, IsInMemory ? null : gridUnit) { HasMap = options.HasMap };
        if (file.RowCount > Limits.Rows)
            throw table.Fatal(Limits.TooMany("points"));

        (Ids, Points, Parts) = TryReadChunks(file) ?? ReadWhole(table, file.RowCount);
        ListedCount = Points.Count;
        foreach (PointRows part in Parts)
            part.Described?.ForEach(point => Descriptions.Add(point.Index, point.Text));
        Units = file.Units.All;
    }

    public InputFile File { get; }

    /// <inheritdoc cref="CsvSource.Title"/>
    public string Title { get; }

    public Surface Surface => _columns.Surface;

    public Layout Layout => _columns.Layout;

    public bool HasEllipsoidalHeights => _columns.HasEllipsoidalHeights;

    /// <inheritdoc cref="AdjustmentRules.HasNamedAxes"/>
    public bool HasNamedAxes => _columns.HasNamedAxes;

    public IdTable Ids { get; }

    public Descriptions Descriptions { get; } = new();

    public Growable<Point> Points { get; }

    /// <summary>The points that the file lists. The new ones follow them.</summary>
    public int ListedCount { get; }

    public UnitUse[] Units { get; }

    /// <summary>Where the column of heights stands.</summary>
    public int HeightPosition => _columns.ZAt;

    /// <inheritdoc cref="CsvSource.IsInMemory"/>
    public bool IsInMemory { get; }

    /// <summary>The readers of its rows, in their order, with the points that are observed.</summary>
    public PointRows[] Parts { get; }

    public int ObservedCoordinateCount => Parts.Sum(part => part.ObservedCoordinateCount);

    /// <summary>The index of a point that the file does not list. It is added at its first mention.</summary>
    /// <param name="id">As an observation has it.</param>
    /// <param name="line">That of the observation.</param>
    public int AddNew(ReadOnlySpan<byte> id, int line)
    {
        int index = Ids.Add(id);
        if (index == Points.Count)
            Points.Add(
                new Point(double.NaN, double.NaN, double.NaN, line, RoleOfNew(_columns.XAt), RoleOfNew(_columns.ZAt))
            );
        return index;

        static Role RoleOfNew(int column) => column == Column.Absent ? Role.Unused : Role.Free;
    }

    private static bool IsUsable(ReadOnlySpan<byte> id) => !id.IsEmpty && id.Length <= Limits.IdBytes;

    private Listed ReadWhole(CsvTable table, int rowCount)
    {
        var ids = new IdTable(rowCount);
        var points = new Growable<Point>(rowCount);
        var rows = new PointRows(table, _columns, rowCount);
        int idAt = table.PositionOf(PointColumns.Id);
        table.ExpectIds(ids, idAt);
        while (table.Read())
        {
            ReadOnlySpan<byte> id = table[idAt];
            if (!IsUsable(id))
                table.Problem(id.IsEmpty ? "the id is missing." : IdTooLong);
            else if (ids.Add(id) is int index && index < points.Count)
                table.Problem($"duplicate id {table.Quoted(idAt)}; it is also on line {points.Items[index].Line}.");
            else
                points.Add(rows.Read(points.Count));
        }
        return new Listed(ids, points, [rows]);
    }

    // Null if the file has to be read whole.
    private Listed? TryReadChunks(CsvFile file)
    {
        if (file.Chunks.Length <= 1)
            return null;
        int[] starts = Indices.Starts(Array.ConvertAll(file.Chunks, chunk => chunk.RowCount));
        var points = new Growable<Point>(file.RowCount);
        Memory<Point> target = points.Extend(file.RowCount);
        var parts = new PointRows[file.Chunks.Length];
        var idsOfParts = new IdTable[parts.Length];
        IdTable? ids = null;
        return file.TryReadChunks(File.Findings, ReadChunk, JoinIds) ? new Listed(ids!, points, parts) : null;

        bool JoinIds() => (ids = IdTable.Join(idsOfParts, file.Options.Threads)) is not null;

        bool ReadChunk(CsvTable table, int at)
        {
            int rowCount = file.Chunks[at].RowCount;
            PointRows rows = parts[at] = new PointRows(table, _columns, rowCount);
            IdTable own = idsOfParts[at] = new IdTable(rowCount);
            int idAt = table.PositionOf(PointColumns.Id);
            Span<Point> all = target.Span;
            for (int index = starts[at]; table.Read(); index++)
            {
                // A later comment that begins with such an id is refused.
                ReadOnlySpan<byte> id = table[idAt];
                if (!IsUsable(id) || id[0] is (byte)'#' or (byte)'`')
                    return false;
                own.Append(id);
                all[index] = rows.Read(index);
            }
            return true;
        }
    }

    private sealed record Listed(IdTable Ids, Growable<Point> Points, PointRows[] Parts);
}
