using System.Globalization;

namespace Pilm.Networks.Input.Field;

/// <summary>Turns the staff readings of a digital level's GSI file into a height difference for each set-up.</summary>
/// <param name="book">Of the file.</param>
/// <param name="isListed">Whether points.csv has this name.</param>
internal sealed class LevelLines(ShotBook book, Predicate<string> isListed)
{
    private static readonly GsiWord[] OfLine = [GsiWord.Back, GsiWord.SecondBack, GsiWord.Fore, GsiWord.SecondFore];

    private readonly Dictionary<GsiWord, Reading> _setUp = [];
    private readonly List<Step> _line = [];
    private Reading? _lastBack;
    private bool _hasWarned;

    /// <summary>False for a block without a staff reading.</summary>
    public bool TryAdd(GsiBlock block)
    {
        bool isRead = false;
        for (GsiWord index = GsiWord.Staff; index <= GsiWord.SecondFore; index++)
        {
            isRead |= block.Has(index);
            if (block.Length(index) is not double staff)
                continue;
            double? distance = block.Length(GsiWord.LevelDistance) is > 0 and var metres ? metres : null;
            Add(index, new Reading(block.Text(GsiWord.Point) ?? "", block.Line, staff, distance));
        }
        return isRead;
    }

    public void EndLine()
    {
        EndSetUp();
        Dictionary<string, string> own = OwnTurningPoints();
        foreach (var (back, fore) in _line)
        {
            var shot = new Shot(own.GetValueOrDefault(fore.Point, fore.Point), fore.Line)
            {
                Rise = back.Staff - fore.Staff,
            };
            book.AddLevelled(own.GetValueOrDefault(back.Point, back.Point), shot, back.Distance + fore.Distance);
        }
        _line.Clear();
        _lastBack = null;
    }

    private void Add(GsiWord index, Reading reading)
    {
        if (reading.Point == "")
            book.File.Problem(reading.Line, "the staff reading names no point.");
        else if (OfLine.Contains(index))
            AddToSetUp(index, reading);
        else if (index == GsiWord.Staff || _lastBack is not { } back)
            book.Unread.Add(reading.Point, reading.Line, "staff readings without a backsight");
        else if (back.Point != reading.Point)
            _line.Add(new Step(back, reading));
    }

    // Whatever the order of the readings, each comes once in a set-up.
    private void AddToSetUp(GsiWord index, Reading reading)
    {
        if (_setUp.ContainsKey(index))
            EndSetUp();
        _setUp[index] = reading;
        if (index is GsiWord.Back or GsiWord.SecondBack)
            _lastBack = reading;
    }

    private void EndSetUp()
    {
        Reading? back = MeanOf(GsiWord.Back, GsiWord.SecondBack);
        Reading? fore = MeanOf(GsiWord.Fore, GsiWord.SecondFore);
        if (back is not null && fore is not null)
            _line.Add(new Step(back, fore));
        else if (fore is not null)
            book.File.Problem(fore.Line, "the foresight has no backsight.");
        _setUp.Clear();
    }

    private Reading? MeanOf(GsiWord first, GsiWord second)
    {
        var (one, other) = (_setUp.GetValueOrDefault(first), _setUp.GetValueOrDefault(second));
        if (one is null || other is null)
            return one ?? other;
        if (one.Point != other.Point)
            book.File.Problem(
                other.Line,
                $"the second reading is not of {UserText.Quote(one.Point)}, as the first is."
            );
        return one with { Staff = (one.Staff + other.Staff) / 2 };
    }

    // The level numbers the turning points of every line from one, so each line's get names of their own.
    private Dictionary<string, string> OwnTurningPoints()
    {
        HashSet<string> backs = [.. _line.Skip(1).Select(step => step.Back.Point)];
        Dictionary<string, string> own = [];
        int count = 0;
        foreach (Reading fore in _line.Select(step => step.Fore))
        {
            if (fore.Point != (count + 1).ToString(CultureInfo.InvariantCulture) || !backs.Contains(fore.Point))
                continue;
            count++;
            if (book.HasPoint(fore.Point) && !isListed(fore.Point) && fore.Point != _line[0].Back.Point)
                own[fore.Point] = $"{fore.Point}@{Path.GetFileNameWithoutExtension(book.File.Path)}:{fore.Line}";
        }
        if (own.Count > 0 && !_hasWarned)
            book.File.Warn(
                _line[0].Back.Line,
                "the turning points of this line are numbered from 1 again, and are taken as new ones, such as "
                    + $"{UserText.Quote(own.Values.First())}. List a number in points.csv if it is one mark."
            );
        _hasWarned |= own.Count > 0;
        return own;
    }

    private sealed record Reading(string Point, int Line, double Staff, double? Distance);

    private readonly record struct Step(Reading Back, Reading Fore);
}
