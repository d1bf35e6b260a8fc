namespace Pilm.Networks.Input.Field;

/// <summary>Reads Leica's GSI-8 and GSI-16. The instrument has applied the ppm and prism constant of word 51.</summary>
internal sealed class GsiFile(ShotBook book, LevelLines levels)
{
    private readonly GsiSetUps _setUps = new(book);
    private WrittenUnit _unit = WrittenUnit.Metre;
    private double? _targetHeight;

    // Of the code block before the next point.
    private string _code = "";

    public void Read()
    {
        using var lines = new LineReader(book.File);
        bool hasBegun = false;
        while (lines.Read())
        {
            ReadOnlySpan<char> text = lines.Line.Trim();
            bool isTitle = !hasBegun && lines.Number <= Limits.LinesAboveHeader && !text.ContainsAny('+', '\0');
            if (text.IsEmpty || text.StartsWith('#') || (isTitle && !GsiBlock.StartsWord(text.TrimStart('*'))))
                continue;
            hasBegun = true;
            if (GsiBlock.Parse(text, lines.Number, book) is { } block)
                Read(block);
        }
        levels.EndLine();
        if (!hasBegun)
            book.File.Problem(1, "the file has no blocks of GSI.");
    }

    // Zero stands for a distance that was not measured.
    private double? DistanceIn(GsiBlock block, GsiWord index) =>
        block.Length(index, _unit) is { } read and not 0 ? read : null;

    private void Read(GsiBlock block)
    {
        _unit = block.LengthUnit ?? _unit;
        if (block.IsCode)
        {
            ReadCode(block);
            return;
        }
        if (block.Text(GsiWord.SerialNumber) is { } serial)
            book.UseInstrument(block.Line, serial);
        _targetHeight = block.Length(GsiWord.TargetHeight, _unit) ?? _targetHeight;

        string name = block.Text(GsiWord.Point) ?? "";
        if (!levels.TryAdd(block) && !TryAddShot(block, name))
        {
            if (_setUps.TryAdd(block))
                return;
            if (name == "")
                _setUps.ChangeHeight(block, _unit);
        }
        if (name != "")
            ReadPoint(block, name);
    }

    // A level marks the start of a line with a question mark, and a correction with an exclamation mark.
    private void ReadCode(GsiBlock block)
    {
        string code = block.Text(GsiWord.Code)!;
        if (code.StartsWith('?'))
            levels.EndLine();
        else if (code.StartsWith('!'))
            book.File.Problem(
                block.Line,
                "corrections are not supported. Delete this block, and those that it revokes."
            );
        else if (!_setUps.TryAdd(block))
            _code = block.Description;
    }

    private void ReadPoint(GsiBlock block, string name)
    {
        Coordinates place = block.Place(GsiWord.East);
        book.Places.Add(name, place, block.Line);
        _setUps.Remember(name, place);
        book.Describe(name, Descriptions.Join(_code, block.Description));
        _code = "";
    }

    private bool TryAddShot(GsiBlock block, string name)
    {
        var shot = new Shot(name, block.Line)
        {
            Direction = block.Angle(GsiWord.Direction),
            Zenith = block.Angle(GsiWord.Zenith),
            SlopeDistance = DistanceIn(block, GsiWord.SlopeDistance),
            LevelDistance = DistanceIn(block, GsiWord.LevelDistance),
            AngleUnit = block.AngleUnit,
        };

        // A set-up may have its orientation, and a typed point zeros for its readings.
        bool hasReadings = shot switch
        {
            { SlopeDistance: not null } or { LevelDistance: not null } or { Zenith: not (null or 0) } => true,
            { Zenith: null, Direction: not null } => !block.Has(GsiWord.StationEast),
            _ => false,
        };
        if (!hasReadings || _setUps.Of(block, _unit) is not { } setUp)
            return hasReadings;

        // Where only the instrument has a height, that of the target is in some office's own code.
        double? targetHeight = _targetHeight ?? (setUp.Height == 0 ? 0 : null);
        double? rise = shot.LevelDistance is null ? null : block.Length(GsiWord.Rise, _unit);
        book.Add(setUp, shot with { TargetHeight = targetHeight, VagueRise = rise });
        return true;
    }
}
