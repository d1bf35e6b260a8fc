using System.Text;

namespace Pilm.Networks.Input;

/// <summary>
/// Text in the encoding of its byte-order mark, or else in the one that the user names, or else in UTF-8. Bytes that do
/// not fit are refused with their line.
/// </summary>
internal sealed class StrictReader : TextReader
{
    // Large enough that the cost of a read does not count.
    private const int BufferBytes = 1 << 16;

    // No character has this code. An exception in its place would not tell the line.
    private static readonly DecoderReplacementFallback Undecodable = new("\uFFFF");

    private readonly StreamReader _reader;
    private readonly InputFile _file;
    private int _lineFeeds;
    private int _returns;

    /// <summary>The file may be too large for the memory.</summary>
    public StrictReader(InputFile file)
    {
        _file = file;
        var encoding = (Encoding)TextFile.EncodingNamed(file.Options.Encoding ?? "utf-8").Clone();
        encoding.DecoderFallback = Undecodable;
        FileStream stream = TextFile.Open(file.Path, Limits.StreamedBytes);
        _reader = new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true, BufferBytes);
    }

    public override int Peek() => _reader.Peek();

    public override int Read()
    {
        var one = new char[1];
        return Read(one, 0, 1) > 0 ? one[0] : -1;
    }

    public override int Read(char[] buffer, int index, int count)
    {
        Span<char> text = buffer.AsSpan(index, _reader.Read(buffer, index, count));

        // A byte-order mark brings a decoder with a replacement of its own.
        char replacement = ((DecoderReplacementFallback)_reader.CurrentEncoding.DecoderFallback).DefaultString[0];
        int fault = text.IndexOfAny('\0', replacement);
        Span<char> sound = fault < 0 ? text : text[..fault];
        _lineFeeds += sound.Count('\n');
        _returns += sound.Count('\r');
        if (fault < 0)
            return text.Length;
        throw _file.Fatal(
            1 + Math.Max(_lineFeeds, _returns),
            $"this line is not {_reader.CurrentEncoding.WebName} text. "
                + $"Save the file as UTF-8, or {_file.Options.Wording.ChooseEncoding}."
        );
    }

    protected override void Dispose(bool disposing)
    {
        _reader.Dispose();
        base.Dispose(disposing);
    }
}
