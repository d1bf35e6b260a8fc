using System.Text;
using System.Text.Unicode;

namespace Pilm.Networks.Input;

/// <summary>The one place where a file's bytes become text.</summary>
internal static class TextFile
{
    public const string ZeroByte = "this line holds a zero byte, so the file is not text or is damaged.";

    private const string UsualCodePage = "windows-1252";

    // More than any white space and comments in front of a file's first word.
    private const int HeadBytes = 4096;

    // Large enough that the cost of a read does not count.
    private const int ChunkBytes = 1 << 16;

    static TextFile()
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        Encoding.RegisterProvider(new CodePageAliases());
    }

    private static ReadOnlySpan<byte> CellEnds => ",;\t\r\n"u8;

    public static FileStream Open(string path, long maxBytes = Limits.FileBytes)
    {
        FileStream stream = OpenAny(path);
        if (stream.CanSeek && stream.Length <= maxBytes)
            return stream;
        string cause = stream.CanSeek
            ? $"the file is larger than the limit of {maxBytes:N0} bytes"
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

    /// <summary>
    /// The visible ASCII characters at the start of a file, which passes over byte-order marks, the zero bytes of
    /// UTF-16 and white space.
    /// </summary>
    public static string Head(string path)
    {
        using FileStream stream = Open(path, long.MaxValue);
        var bytes = new byte[HeadBytes];
        IEnumerable<char> characters = bytes.Take(stream.Read(bytes)).Select(part => (char)part);
        return string.Concat(characters.Where(c => char.IsBetween(c, '!', '~')));
    }

    public static Container ContainerOf(string path)
    {
        const int SignatureBytes = 4;
        using FileStream stream = Open(path, long.MaxValue);
        Span<byte> signature = stackalloc byte[SignatureBytes];
        return ContainerOf(signature[..stream.ReadAtLeast(signature, SignatureBytes, throwOnEndOfStream: false)]);
    }

    public static byte[] ReadBytes(string path)
    {
        using FileStream stream = Open(path);
        byte[] bytes = GC.AllocateUninitializedArray<byte>((int)stream.Length);
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>
    /// For a file that may be too large for the memory. It is passed through once to learn its encoding.
    /// </summary>
    public static StreamReader OpenText(string path, InputOptions options, Findings findings)
    {
        Encoding encoding = EncodingOf(path, options, findings);
        return new StreamReader(
            Open(path, Limits.StreamedBytes),
            encoding,
            detectEncodingFromByteOrderMarks: false,
            ChunkBytes
        );
    }

    /// <summary>The whole file as UTF-8, without a byte-order mark.</summary>
    public static ArraySegment<byte> ReadUtf8(string path, InputOptions options, Findings findings)
    {
        byte[] bytes = ReadUnlessBinary(path, findings);
        Encoding? encoding = WideEncodingOf(bytes);
        if (encoding is null && !Utf8.IsValid(bytes))
            encoding = CodePageOf(path, linesBefore: 0, bytes, options, findings);

        ArraySegment<byte> text = encoding is null ? bytes : Encoding.Convert(encoding, Encoding.UTF8, bytes);
        while (text.AsSpan().StartsWith(Encoding.UTF8.Preamble))
            text = text[Encoding.UTF8.Preamble.Length..];

        int zero = text.AsSpan().IndexOf((byte)0);
        if (zero < 0)
            return text;
        int line = InputException.LineAt(text, zero);
        throw findings.Fatal(path, line, ZeroByte);
    }

    private static Encoding EncodingOf(string path, InputOptions options, Findings findings)
    {
        const int MaxBytesPerRune = 4;
        using FileStream stream = Open(path, Limits.StreamedBytes);
        var buffer = new byte[ChunkBytes + MaxBytesPerRune];
        int linesBefore = 0;
        while (stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false) is > 0 and int length)
        {
            if (stream.Position == length && WideEncodingOf(buffer.AsSpan(0, length)) is { } wide)
                return wide;

            // A chunk must end between two characters: before a byte that does not continue one.
            int end = length;
            if (length == buffer.Length)
                end =
                    ChunkBytes + Math.Max(0, buffer.AsSpan(ChunkBytes).IndexOfAnyExceptInRange((byte)0x80, (byte)0xBF));
            stream.Position -= length - end;
            ReadOnlySpan<byte> chunk = buffer.AsSpan(0, end);
            if (!Utf8.IsValid(chunk))
                return CodePageOf(path, linesBefore, chunk, options, findings);
            linesBefore += chunk.Count((byte)'\n');
        }
        return Encoding.UTF8;
    }

    private static Encoding CodePageOf(
        string path,
        int linesBefore,
        ReadOnlySpan<byte> bytes,
        InputOptions options,
        Findings findings
    )
    {
        Encoding encoding = EncodingNamed(options.Encoding ?? UsualCodePage);
        if (options.Encoding is null)
            WarnOfCodePage(path, linesBefore, bytes, encoding, options.Wording, findings);
        return encoding;
    }

    private static FileStream OpenAny(string path)
    {
        try
        {
            // A spreadsheet holds the file that it shows open for writing.
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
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
        byte[] bytes = ReadBytes(path);
        if (ContainerOf(bytes) != Container.None || bytes is [0, 0, ..])
            throw findings.Fatal(path, 1, "this is not a text file. Save it as CSV.");
        return bytes;
    }

    private static Container ContainerOf(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] => Container.ZipArchive,
            [0xD0, 0xCF, 0x11, 0xE0, ..] => Container.OldOfficeFile,
            _ => Container.None,
        };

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
        int linesBefore,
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
            linesBefore + InputException.LineAt(bytes, firstNonAscii),
            $"the file is not UTF-8 and does not name its code page. It was read as {UsualCodePage}, "
                + $"which gives {UserText.Quote(cell)} here. If that is wrong, {wording.ChooseEncoding}."
        );
    }
}
