using System.Text;
using System.Text.RegularExpressions;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>
/// DynAdjust counts columns in bytes and an editor in characters, so a name with accents may be padded either way. The
/// files of one input are taken to agree, until a line shows otherwise.
/// </summary>
internal sealed class NamePadding
{
    public bool CountsBytes { get; set; }
}

/// <summary>The lines of a DNA file that hold data, and their fields.</summary>
internal sealed partial class DnaLines(Source source, NamePadding padding) : IDisposable
{
    public const string Signature = "!#=DNA";

    // By its words, since headers are often typed by hand. The count at its end is often wrong, and is not used.
    private const string Opening = @"^\s*!#=DNA\s*(?<version>\S+?)\s*(?:STN|MSR)\s*(?:[0-9]+\.[0-9.]+)?\s*";
    private const string FrameAndEpoch = @"(?<frame>[A-Za-z].*?)?\s*(?<epoch>[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{4})?";

    private readonly LineReader _lines = new(source);
    private DnaColumns? _columns;
    private string? _aligned;

    public DnaColumns Columns => _columns!;

    /// <summary>That of the header.</summary>
    public WrittenFrame Frame { get; private set; }

    public int Number => _lines.Number;

    private ReadOnlySpan<char> Line => _aligned ?? _lines.Line;

    /// <summary>As much of a field as the line has.</summary>
    public ReadOnlySpan<char> this[Range field]
    {
        get
        {
            ReadOnlySpan<char> line = Line;
            return line[Math.Min(field.Start.Value, line.Length)..Math.Min(field.End.Value, line.Length)];
        }
    }

    public bool IsBlank(Range field) => FieldText.TrimStart(this[field]).IsEmpty;

    public bool Read()
    {
        _aligned = null;
        while (_lines.Read())
        {
            ReadOnlySpan<char> text = FieldText.TrimStart(Line);
            if (text.IsEmpty || Line[0] == '*')
                continue;
            if (text.StartsWith(Signature))
                ReadHeader();
            else if (_columns is null)
                throw source.Fatal(Number, $"a DNA file begins with a header such as '{Signature} 3.01 STN'.");
            else
                return true;
        }
        return false;
    }

    /// <summary>Moves on to a line that the measurement begun on another must have.</summary>
    public void ReadWithin(int firstLine)
    {
        if (!Read())
            throw source.Fatal(firstLine, "the file ends within this measurement.");
    }

    /// <summary>A field with any digits that have run over into the blank columns beside it.</summary>
    public ReadOnlySpan<char> Widened(Range field, bool toLeft, bool toRight)
    {
        ReadOnlySpan<char> line = Line;
        int start = Math.Min(field.Start.Value, line.Length);
        int end = Math.Min(field.End.Value, line.Length);
        while (toLeft && start < end && start > 0 && line[start] != ' ' && line[start - 1] != ' ')
            start--;
        while (toRight && start < end && end < line.Length && line[end - 1] != ' ' && line[end] != ' ')
            end++;
        return line[start..end];
    }

    /// <summary>Whether the text that ends a field runs on into the blank columns of the next.</summary>
    public bool RunsInto(Range next) =>
        this[(next.Start.Value - 1)..next.End] is [not ' ', not ' ', .. var rest]
        && (rest.Contains(' ') || Line.Length < next.End.Value);

    /// <summary>Makes the columns after these names count in characters, and refuses tabs among the fields.</summary>
    public void Align(Range fields, params ReadOnlySpan<Range> names)
    {
        if (Line.TrimEnd().IndexOf('\t') is >= 0 and int tab && tab < fields.End.Value)
            throw source.Fatal(Number, "this line has a tab, and DNA counts columns. Use blanks.");
        foreach (Range name in names)
        {
            if (Ascii.IsValid(this[name]))
                continue;
            int endInBytes = name.End.Value - SurplusWithin(this[name].ToString().PadRight(Columns.NameWidth));
            if (Line.Length <= endInBytes)
                return;
            if (Line[endInBytes - 1] == ' ' && Line[endInBytes] != ' ')
                padding.CountsBytes = true;
            else if (this[endInBytes..name.End].IsWhiteSpace() && this[name.End..(name.End.Value + 1)] is [not ' '])
                padding.CountsBytes = false;
            if (padding.CountsBytes)
                _aligned = $"{Line[..endInBytes]}{new string(' ', name.End.Value - endInBytes)}{Line[endInBytes..]}";
        }
    }

    public void AlignMeasurement() => Align(Columns.TargetHeight, Columns.Name(0), Columns.Name(1), Columns.Name(2));

    /// <summary>By the flag in a measurement's second column.</summary>
    public bool IsIgnored()
    {
        if (this[1..2] is not ("" or " " or "*"))
            throw source.Fatal(Number, "the second column must be blank, or * to ignore the measurement.");
        return this[1..2] is "*";
    }

    public void Dispose() => _lines.Dispose();

    // How many fewer characters than columns fill the field, if its columns are bytes.
    private static int SurplusWithin(ReadOnlySpan<char> field)
    {
        int length = field.Length;
        while (Encoding.UTF8.GetByteCount(field[..length]) > field.Length)
            length--;
        return field.Length - length;
    }

    [GeneratedRegex(Opening + FrameAndEpoch + @"(?:\s+[0-9]+)?\s*$", RegexOptions.NonBacktracking)]
    private static partial Regex Header();

    // Files that were joined have several.
    private void ReadHeader()
    {
        Match header = Header().Match(Line.ToString());
        if (!header.Success)
            throw source.Fatal(
                Number,
                "the header must name the version, STN or MSR, a date, the frame and the epoch."
            );
        string version = header.Groups["version"].Value;
        _columns = DnaColumns.ByVersion.GetValueOrDefault(version)
            ?? throw source.Fatal(
                Number,
                $"the version {UserText.Quote(version)} is none of {string.Join(", ", DnaColumns.ByVersion.Keys)}."
            );
        Frame = new WrittenFrame(header.Groups["frame"].Value, header.Groups["epoch"].Value);
    }
}
