using System.Buffers;
using System.Globalization;
using Pilm.Networks.Input.Csv;

namespace Pilm.Networks.Input.Field;

/// <summary>The indices of the words that are read.</summary>
internal enum GsiWord
{
    Point = 11,
    SerialNumber = 12,
    Station = 16,
    Direction = 21,
    Zenith = 22,
    SlopeDistance = 31,
    LevelDistance = 32,
    Rise = 33,
    Code = 41,
    FirstInfo = 42,
    SecondInfo = 43,
    LastInfo = 49,
    FirstRemark = 71,
    LastRemark = 79,
    East = 81,
    North = 82,
    Height = 83,
    StationEast = 84,
    StationNorth = 85,
    StationHeight = 86,
    TargetHeight = 87,
    InstrumentHeight = 88,
    Staff = 330,
    Back = 331,
    Fore = 332,
    Intermediate = 333,
    SettingOut = 334,
    SecondBack = 335,
    SecondFore = 336,
}

/// <summary>
/// One line of a GSI file. Each word has an index, four characters in all of which the last is its unit, a sign, and 8
/// or 16 characters of data.
/// </summary>
internal sealed class GsiBlock(ShotBook book, int line)
{
    private const int HeadLength = 7;
    private const int Narrow = 8;
    private const int Wide = 16;

    private static readonly SearchValues<char> DigitsAndDots = SearchValues.Create("0123456789.");

    private readonly List<Word> _words = [];
    private int _width;

    public int Line => line;

    public bool IsCode => _words[0].Index == GsiWord.Code;

    /// <summary>Of its angles.</summary>
    public Unit AngleUnit => (Find(GsiWord.Direction) ?? Find(GsiWord.Zenith))?.Unit == '2' ? Unit.Gon : Unit.Degree;

    /// <summary>Null if it has no length that names one.</summary>
    public WrittenUnit? LengthUnit =>
        (Find(GsiWord.SlopeDistance) ?? Find(GsiWord.LevelDistance) ?? Find(GsiWord.TargetHeight))?.Unit switch
        {
            '1' or '7' => book.File.Options.Foot,
            '0' or '6' or '8' => WrittenUnit.Metre,
            _ => null,
        };

    /// <summary>Its code, the code's information and its remarks.</summary>
    public string Description =>
        Descriptions.Join(
            _words
                .Where(word =>
                    word.Index
                        is (>= GsiWord.Code and <= GsiWord.LastInfo)
                            or (>= GsiWord.FirstRemark and <= GsiWord.LastRemark)
                )
                .Select(word => word.Text)
                .Where(text => text.AsSpan().ContainsAnyExcept("0-."))
        );

    public static bool StartsWord(ReadOnlySpan<char> text) =>
        text is [>= '0' and <= '9', >= '0' and <= '9', _, _, _, _, '+' or '-', ..]
        && !text[2..6].ContainsAnyExcept(DigitsAndDots);

    /// <summary>Null after a problem has been noted.</summary>
    public static GsiBlock? Parse(ReadOnlySpan<char> text, int line, ShotBook book)
    {
        var block = new GsiBlock(book, line) { _width = text.StartsWith('*') ? Wide : 0 };
        for (text = text.TrimStart('*'); !text.IsEmpty; )
        {
            int end = EndOfWord(text);
            if (!block.TryAdd(text[..end].TrimEnd()))
                return null;
            text = text[end..];
        }
        return block._words.Count > 0 ? block : null;
    }

    public bool Has(GsiWord index) => Find(index) is not null;

    /// <summary>Without the zeros that fill it.</summary>
    public string? Text(GsiWord index) => Find(index)?.Text;

    /// <summary>In radians. Null if it was not measured.</summary>
    public double? Angle(GsiWord index)
    {
        const double MilsOfTurn = 6400;
        if (Find(index) is not { } word || Number(word) is not double digits)
            return null;
        return word.Unit switch
        {
            '2' => digits / 1e5 * Angles.Gon,
            '3' => digits / 1e5 * Angles.Degree,
            '4' when WrittenUnit.PackedDegree.Convert(digits / 1e5) is var angle && !double.IsNaN(angle) => angle,
            '4' => Refuse(word, "has 60 or more minutes or seconds"),
            '5' => digits / 1e4 * Math.Tau / MilsOfTurn,
            _ => Refuse(word, "names no unit of angles"),
        };
    }

    /// <summary>In metres. Null if it was not measured.</summary>
    /// <param name="index">Of the word.</param>
    /// <param name="usual">For a word that was typed, and has a decimal point or counts thousandths.</param>
    public double? Length(GsiWord index, WrittenUnit? usual = null)
    {
        if (Find(index) is not { } word)
            return null;
        if (word.Unit == '.' && usual is not null)
            return Typed(word) * usual.Whole;
        if (Number(word) is not double digits)
            return null;
        WrittenUnit unit = word.Unit is '1' or '7' ? book.File.Options.Foot : WrittenUnit.Metre;
        if (unit.IsFoot)
            book.Units.Add(new UnitUse(book.File.Path, line, 0, "the file", unit));
        return word.Unit switch
        {
            '0' or '1' => digits / 1e3 * unit.Whole,
            '6' or '7' => digits / 1e4 * unit.Whole,
            '8' => digits / 1e5,
            _ => Refuse(word, "names no unit of lengths"),
        };
    }

    /// <summary>From three words in a row, with NaN for those that it lacks.</summary>
    public Coordinates Place(GsiWord east)
    {
        return new Coordinates(Along(east), Along(east + 1), Along(east + 2));

        double Along(GsiWord index) => Length(index, LengthUnit ?? WrittenUnit.Metre) ?? double.NaN;
    }

    // Names and remarks may hold blanks, so a word runs up to the next.
    private static int EndOfWord(ReadOnlySpan<char> text)
    {
        for (int at = HeadLength; at < text.Length; at++)
        {
            if (char.IsWhiteSpace(text[at - 1]) && StartsWord(text[at..]))
                return at;
        }
        return text.Length;
    }

    private bool TryAdd(ReadOnlySpan<char> text)
    {
        ReadOnlySpan<char> data = text[Math.Min(HeadLength, text.Length)..];
        _width = _width > 0 ? _width : (data.Length == Wide ? Wide : Narrow);
        if (!StartsWord(text) || (data.Length > _width && data.ContainsAny(" \t+")))
        {
            book.File.Problem(
                line,
                $"{UserText.Quote(text.ToString())} is not a word of GSI, such as 21.322+16901313."
            );
            return false;
        }

        // A point and a code have their block's number after their index.
        int digits = char.IsAsciiDigit(text[2]) && text[..2] is not ("11" or "41") ? 3 : 2;
        var index = (GsiWord)int.Parse(text[..digits], CultureInfo.InvariantCulture);
        var word = new Word(index, text[5], text[6] == '-' ? -1 : 1, data.ToString());
        if (Enum.IsDefined(index) && Has(index))
        {
            Refuse(word, "is the second of its index on this line");
            return false;
        }
        _words.Add(word);
        return true;
    }

    private Word? Find(GsiWord index)
    {
        foreach (Word word in _words)
        {
            if (word.Index == index)
                return word;
        }
        return null;
    }

    // An instrument writes dashes for what it has not measured.
    private double? Number(Word word)
    {
        if (word.Data.EndsWith('-') && !word.Data.AsSpan().ContainsAnyExcept("0-. "))
            return null;
        bool isWhole = word.Data.Length >= _width && word.Data.Length <= Wide;
        return isWhole && long.TryParse(word.Data, NumberStyles.None, CultureInfo.InvariantCulture, out long digits)
            ? word.Sign * digits
            : Refuse(word, $"is not a number of {_width} digits");
    }

    private double? Typed(Word word)
    {
        if (!word.Data.AsSpan().ContainsAny('.', ','))
            return Number(word with { Data = word.Data.Trim().PadLeft(_width, '0') }) / 1e3;
        string text = word.Data.Trim().Replace(',', '.');
        return
            double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double number)
            && number <= Limits.Magnitude
            ? word.Sign * number
            : Refuse(word, "is not a number");
    }

    private double? Refuse(Word word, string cause)
    {
        book.File.Problem(line, $"word {(int)word.Index}, {UserText.Quote(word.Data)}, {cause}.");
        return null;
    }

    private readonly record struct Word(GsiWord Index, char Unit, int Sign, string Data)
    {
        public string Text =>
            Data.TrimStart('0', ' ') is { Length: > 0 } text ? text : Data.Trim()[..Math.Min(1, Data.Trim().Length)];
    }
}
