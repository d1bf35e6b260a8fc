using System.Text;

namespace Pilm.Networks.Input;

/// <summary>Opens the files of an input, and knows their encodings.</summary>
internal static class TextFile
{
    // More than any white space and comments in front of a file's first word.
    private const int HeadBytes = 4096;

    static TextFile()
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        Encoding.RegisterProvider(new CodePageAliases());
    }

    public static FileStream Open(string path, long maxBytes = Limits.FileBytes)
    {
        FileStream stream = OpenAny(path);
        if (stream.CanSeek && stream.Length <= maxBytes)
            return stream;
        string cause = stream.CanSeek ? TooLarge(maxBytes) : "this is not an ordinary file";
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
    public static string Head(string path) =>
        string.Concat(StartOf(path).Select(part => (char)part).Where(c => char.IsBetween(c, '!', '~')));

    public static byte[] StartOf(string path)
    {
        using FileStream stream = Open(path, long.MaxValue);
        var bytes = new byte[HeadBytes];
        return bytes[..stream.Read(bytes)];
    }

    /// <summary>Any zip archive counts as one.</summary>
    public static bool IsWorkbook(ReadOnlySpan<byte> start) =>
        start is [(byte)'P', (byte)'K', 3, 4, ..] || IsOldWorkbook(start);

    /// <summary>An .xls workbook, or an .xlsx one with a password.</summary>
    public static bool IsOldWorkbook(ReadOnlySpan<byte> start) => start is [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static byte[] ReadBytes(string path)
    {
        using FileStream stream = Open(path);
        byte[] bytes = GC.AllocateUninitializedArray<byte>((int)stream.Length);
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>The whole file as UTF-8, without a byte-order mark.</summary>
    public static ArraySegment<byte> ReadUtf8(InputFile file)
    {
        using Utf8Text text = Utf8File.Open(file);
        if (text.Length > Limits.FileBytes)
            throw new InputException($"{file.Path}: {TooLarge(Limits.FileBytes)}.");
        ArraySegment<byte> bytes = text.Read(0, (int)text.Length);
        text.Check(bytes, 0, bytes.Count);
        return WithoutByteOrderMark(bytes);
    }

    public static ArraySegment<byte> WithoutByteOrderMark(ArraySegment<byte> utf8)
    {
        while (utf8.AsSpan().StartsWith(Encoding.UTF8.Preamble))
            utf8 = utf8[Encoding.UTF8.Preamble.Length..];
        return utf8;
    }

    private static string TooLarge(long maxBytes) => $"the file is larger than the limit of {maxBytes:N0} bytes";

    private static FileStream OpenAny(string path)
    {
        try
        {
            return InputDisk.Open(path);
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
}
