using Pilm.Networks.Input.Csv;

namespace Pilm.Networks.Input.Field;

/// <summary>Reads a table that has one row for each shot, and finds its set-ups.</summary>
internal sealed class ShotTable(CsvTable table, ShotBook book)
{
    private readonly ShotCells _cells = new(table, book.File.Options);
    private readonly DescriptionCells _descriptions = new(table);
    private readonly Dictionary<(string Station, string Set, string Backsight), SetUp> _namedSets = [];

    // For each set-up that has directions, its only target, or null if it has several.
    private readonly Dictionary<SetUp, string?> _onlyTargets = [];
    private (string Station, string Set, string Backsight) _key = ("", "", "");
    private SetUp? _current;

    /// <param name="source">A file or a sheet.</param>
    /// <param name="book">Takes the shots.</param>
    /// <param name="context">For judging the unit of its angles.</param>
    public static void Read(CsvSource source, ShotBook book, RowContext context)
    {
        using var file = new CsvFile(source, ShotColumns.All, book.File.Options, book.File.Findings);
        var shots = new ShotTable(file.Rows(book.File.Findings), book);
        shots.ReadRows();
        shots._cells.Judge(context, book.File.Findings);
        shots.RefuseSortedRows();
        Array.ForEach(file.Units.All, book.Units.Add);
    }

    private string Text(Column column) => table.Text(table.PositionOf(column));

    private void ReadRows()
    {
        while (table.Read())
        {
            if (SetUpOfRow() is not { } setUp)
                continue;
            string target = Text(ShotColumns.Target);
            if (_cells.IsDeleted())
            {
                setUp.NoteShotTo(target);
                continue;
            }
            if (Text(ShotColumns.Instrument) is { Length: > 0 } instrument)
                book.UseInstrument(table.Line, instrument);
            Shot? shot = _cells.Read(target, setUp.Height);
            if (!_descriptions.AreEmpty)
                book.Describe(target == "" ? setUp.Station : target, _descriptions.Read());
            if (shot is null && target != "")
                table.Problem("the shot has no reading.");
            if (shot is null)
                continue;
            book.Add(setUp, shot.Value);
            if (
                shot.Value.Direction is not null
                && !_onlyTargets.TryAdd(setUp, target)
                && _onlyTargets[setUp] != target
            )
                _onlyTargets[setUp] = null;
        }
    }

    // As in a field book, empty cells go on with the set-up above.
    private SetUp? SetUpOfRow()
    {
        string station = Or(Text(ShotColumns.Station), _key.Station);
        if (station == "")
        {
            table.Problem("the first row names no station.");
            return null;
        }
        bool stays = station == _key.Station;
        string set = Or(Text(ShotColumns.Set), stays ? _key.Set : "");
        var key = (station, set, Backsight: Or(Text(ShotColumns.Backsight), stays ? _key.Backsight : ""));
        double? height = _cells.Height(HeightCells.From) ?? (stays ? _current!.Height : null);

        // An instrument that has another height has been set up anew.
        if (key != _key || (set == "" && height != _current!.Height && _current.Height is not null))
            _current = _namedSets.GetValueOrDefault(key) ?? NewSetUp(station, key.Backsight);
        if (set != "")
            _namedSets[key] = _current!;
        _current!.Height = height ?? _current.Height;
        _key = key;
        return _current;

        static string Or(string cell, string above) => cell == "" ? above : cell;
    }

    private SetUp NewSetUp(string station, string backsight)
    {
        var setUp = new SetUp(station, table.Line) { Height = null };
        if (backsight != "")
            setUp.AddBacksight(backsight, 0, table.Line);
        return setUp;
    }

    // One direction alone says nothing.
    private void RefuseSortedRows()
    {
        SetUp[] lone =
        [
            .. _onlyTargets
                .GroupBy(each => each.Key.Station)
                .Where(ofStation => ofStation.Count() > 1)
                .SelectMany(ofStation => ofStation.Where(each => each is { Value: not null, Key.HasBacksight: false }))
                .Select(each => each.Key),
        ];
        if (_namedSets.Count == 0 && 4 * lone.Length > _onlyTargets.Count && lone.Length > 1)
            table.Problem(
                lone.Min(setUp => setUp.Line),
                "many set-ups have only one target, so the rows seem to be out of the field book's order. Sort them by "
                    + "set-up, or say in a column 'set' which belong together."
            );
    }
}
