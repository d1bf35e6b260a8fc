namespace Pilm.Networks.Input.Field;

/// <summary>
/// Finds the set-ups of a GSI file. The format marks one by a block with the station's coordinates or the instrument's
/// height. Many offices use a code block instead, whose information is the station and the height.
/// </summary>
internal sealed class GsiSetUps(ShotBook book)
{
    // In metres. No tripod is taller, so the number is in another unit.
    private const double MaxTypedHeight = 3;

    // Code 2 is the station in some offices and the backsight in others, and either may be a feature.
    private static readonly string[] DoubtfulCodes = ["1", "2"];
    private static readonly string[] NumberedCodes = ["20", "21"];
    private static readonly string[] NamedCodes = ["STN", "STA", "STAT", "STATION", "SETUP", "OCC"];

    // Those since the last shot.
    private readonly List<GsiBlock> _blocks = [];
    private readonly Dictionary<System.Numerics.Complex, string> _namesByPlace = [];
    private System.Numerics.Complex? _place;
    private string? _stationCode;
    private SetUp? _current;
    private bool _hasRefused;

    /// <summary>Takes a block that is no shot, and says whether it may be a set-up.</summary>
    public bool TryAdd(GsiBlock block)
    {
        string code = CodeOf(block);
        bool maySetUp = block.IsCode
            ? block.Has(GsiWord.FirstInfo)
                && (DoubtfulCodes.Contains(code) || NumberedCodes.Contains(code) || NamedCodes.Contains(code))
            : NameIn(block) is not null
                && (
                    block.Has(GsiWord.StationEast)
                    || block.Has(GsiWord.StationHeight)
                    || block.Has(GsiWord.Station)
                    || (block.Has(GsiWord.InstrumentHeight) && !block.Has(GsiWord.East))
                );
        if (maySetUp)
            _blocks.Add(block);
        return maySetUp;
    }

    /// <summary>A shot may name its station by its coordinates alone.</summary>
    public void Remember(string name, Coordinates place)
    {
        if (!double.IsNaN(place.X + place.Y))
            _namesByPlace[place.InPlane] = name;
    }

    /// <summary>Null after a problem has been noted.</summary>
    /// <param name="shot">With readings.</param>
    /// <param name="unit">Of the lengths that were typed.</param>
    public SetUp? Of(GsiBlock shot, WrittenUnit unit)
    {
        if (_blocks.Count > 0)
            Settle(shot.Text(GsiWord.Point) ?? "", unit);
        Coordinates place = shot.Place(GsiWord.StationEast);
        bool isPlaced = !double.IsNaN(place.X + place.Y);
        bool hasMoved = isPlaced && (_current is null || (_place ?? place.InPlane) != place.InPlane);
        string? name = shot.Text(GsiWord.Station)
            ?? (hasMoved ? _namesByPlace.GetValueOrDefault(place.InPlane) : _current?.Station);
        if (name is null)
            return Refuse(shot);
        if (name != _current?.Station)
            Begin(name, shot.Line);
        if (isPlaced)
            Locate(name, place, shot.Line);
        ChangeHeight(shot, unit);
        return _current;
    }

    public void ChangeHeight(GsiBlock block, WrittenUnit unit)
    {
        if (block.Length(GsiWord.InstrumentHeight, unit) is not double height)
            return;
        if (_blocks.Count > 0)
            _blocks.Add(block);
        else
            _current?.Height = height;
    }

    private static string CodeOf(GsiBlock block) => block.Text(GsiWord.Code)?.ToUpperInvariant() ?? "";

    private static string? NameIn(GsiBlock block) =>
        block.IsCode ? block.Text(GsiWord.FirstInfo) : block.Text(GsiWord.Station) ?? block.Text(GsiWord.Point);

    private void Begin(string name, int line) => (_current, _place) = (new SetUp(name, line), null);

    private void Locate(string name, Coordinates place, int line)
    {
        _place = double.IsNaN(place.X + place.Y) ? _place : place.InPlane;
        book.Places.Add(name, place, line);
        Remember(name, place);
    }

    private void Settle(string target, WrittenUnit unit)
    {
        GsiBlock[] blocks = [.. _blocks];
        _blocks.Clear();
        string? located = Array.FindLast(blocks, block => !block.IsCode && NameIn(block) is not null) is { } last
            ? NameIn(last)
            : null;
        GsiBlock? chosen = Array.FindLast(blocks, block => block.IsCode ? IsStation(block) : NameIn(block) is not null);
        if (chosen is not null)
            Begin(NameIn(chosen)!, chosen.Line);
        foreach (GsiBlock block in blocks)
        {
            if (!block.IsCode && NameIn(block) is null)
                ChangeHeight(block, unit);
            else if (chosen is not null && NameIn(block) == NameIn(chosen))
                Take(block, unit);
            else if (block.IsCode && !IsStation(block) && NameIn(block) != target)
                book.Describe(target, block.Description);
        }

        // The file's first set-up shows which code it uses.
        bool IsStation(GsiBlock block) =>
            NamedCodes.Contains(CodeOf(block))
            || (NumberedCodes.Contains(CodeOf(block)) && block.Has(GsiWord.SecondInfo))
            || CodeOf(block) == _stationCode
            || (_current is null && NameIn(block) != target && (located ?? NameIn(block)) == NameIn(block));
    }

    private void Take(GsiBlock block, WrittenUnit unit)
    {
        if (!block.IsCode)
        {
            ChangeHeight(block, unit);
            Locate(_current!.Station, block.Place(GsiWord.StationEast), block.Line);
            book.Describe(_current.Station, block.Description);
            return;
        }
        _stationCode = CodeOf(block);
        _current!.Height = block.Length(GsiWord.SecondInfo, unit) ?? _current.Height;
        if (_current.Height is > MaxTypedHeight or < -MaxTypedHeight)
            book.File.Problem(
                block.Line,
                $"word 43 would make the instrument {_current.Height:0.000} m high. Write it with a decimal point."
            );
    }

    private SetUp? Refuse(GsiBlock shot)
    {
        if (!_hasRefused)
            book.File.Problem(
                shot.Line,
                "nothing names the station of this shot. Put a block before it with the station and the instrument's "
                    + "height, such as 110001+0000STN1 88..10+00001550."
            );
        _hasRefused = true;
        return null;
    }
}
