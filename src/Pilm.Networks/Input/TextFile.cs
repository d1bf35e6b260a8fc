using System.Text;
using System.Text.Unicode;

namespace Pilm.Networks.Input;

/// <summary>The one place where a file's bytes become text.</summary>
internal static class TextFile
{
    private const string UsualCodePage = "windows-1252";

    static TextFile()
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        Encoding.RegisterProvider(new CodePageAliases());
    }

    private static ReadOnlySpan<byte> CellEnds => ",;\t\r\n"u8;

    public static FileStream Open(string path)
    {
        FileStream stream = OpenAny(path);
        if (stream.CanSeek && stream.Length <= Limits.FileBytes)
            return stream;
        string cause = stream.CanSeek
            ? $"the file is larger than the limit of {Limits.FileBytes:N0} bytes"
            : "this is not an ordinary file";
        stream.Dispose();
        throw new InputException($"{path}: {cause}.");
    }

    public static Encoding EncodingNamed(string name)
    {
        try
        {
            return int.TryParse(name, out int page) ? Encoding.GetEncoding(page) : Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"The encoding {UserText.Quote(name)} is not known. Examples are windows-1250 and iso-8859-2."
            );
        }
    }

    /// <summary>The whole file as UTF-8, without a byte-order mark.</summary>
    public static ArraySegment<byte> ReadUtf8(string path, InputOptions options, Findings findings)
    {
        byte[] bytes = ReadUnlessBinary(path, findings);
        Encoding? encoding = WideEncodingOf(bytes);
        if (encoding is null && !Utf8.IsValid(bytes))
        {
            encoding = EncodingNamed(options.Encoding ?? UsualCodePage);
            if (options.Encoding is null)
                WarnOfCodePage(path, bytes, encoding, options.Wording, findings);
        }

        ArraySegment<byte> text = encoding is null ? bytes : Encoding.Convert(encoding, Encoding.UTF8, bytes);
        while (text.AsSpan().StartsWith(Encoding.UTF8.Preamble))
            text = text[Encoding.UTF8.Preamble.Length..];

        int zero = text.AsSpan().IndexOf((byte)0);
        if (zero < 0)
            return text;
        int line = InputException.LineAt(text, zero);
        throw findings.Fatal(path, line, "this line holds a zero byte, so the file is not text or is damaged.");
    }

    private static FileStream OpenAny(string path)
    {
        try
        {
            return File.OpenRead(path);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException($"{path}: no such file.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: {error.Message}");
        }
    }

    private static byte[] ReadUnlessBinary(string path, Findings findings)
    {
        using FileStream stream = Open(path);
        Span<byte> head = stackalloc byte[4];
        head = head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
        bool isZipArchive = head is [(byte)'P', (byte)'K', 3, 4];
        bool isOldOfficeFile = head is [0xD0, 0xCF, 0x11, 0xE0];
        if (isZipArchive || isOldOfficeFile || head is [0, 0, ..])
            throw findings.Fatal(path, 1, "this is not a text file. Save it as CSV.");

        byte[] bytes = GC.AllocateUninitializedArray<byte>((int)stream.Length);
        stream.Position = 0;
        stream.ReadExactly(bytes);
        return bytes;
    }

    // Known by its byte-order mark, or by the zeros of its first two ASCII characters.
    private static Encoding? WideEncodingOf(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, _, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, _, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };

    private static void WarnOfCodePage(
        string path,
        ReadOnlySpan<byte> bytes,
        Encoding encoding,
        OptionWording wording,
        Findings findings
    )
    {
        int firstNonAscii = bytes.IndexOfAnyInRange((byte)0x80, (byte)0xFF);
        int cellStart = bytes[..firstNonAscii].LastIndexOfAny(CellEnds) + 1;
        ReadOnlySpan<byte> rest = bytes[cellStart..];
        int cellLength = rest.IndexOfAny(CellEnds);
        string cell = encoding.GetString(cellLength < 0 ? rest : rest[..cellLength]);
        findings.Warn(
            path,
            InputException.LineAt(bytes, firstNonAscii),
            $"the file is not UTF-8 and does not name its code page. It was read as {UsualCodePage}, "
                + $"which gives {UserText.Quote(cell)} here. If that is wrong, {wording.ChooseEncoding}."
        );
    }
}
