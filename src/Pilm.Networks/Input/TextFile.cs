using System.Text;
using System.Text.Unicode;

namespace Pilm.Networks.Input;

/// <summary>The one place where a file's bytes become text.</summary>
internal static class TextFile
{
    private const string UsualCodePage = "windows-1252";

    static TextFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static FileStream Open(string path)
    {
        try
        {
            FileStream stream = File.OpenRead(path);
            if (stream.CanSeek && stream.Length <= Limits.FileBytes)
                return stream;
            string cause = stream.CanSeek
                ? $"the file is larger than the limit of {Limits.FileBytes:N0} bytes"
                : "this is not an ordinary file";
            stream.Dispose();
            throw new InputException($"{path}: {cause}.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{path}: {(error is FileNotFoundException or DirectoryNotFoundException ? "no such file." : error.Message)}"
            );
        }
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
                $"The encoding {Findings.Quote(name)} is not known. Examples are windows-1250 and iso-8859-2."
            );
        }
    }

    /// <summary>The whole file as UTF-8, without a byte-order mark.</summary>
    public static ReadOnlyMemory<byte> ReadUtf8(string path, string? codePage, Findings findings)
    {
        using FileStream stream = Open(path);
        Span<byte> head = stackalloc byte[4];
        head = head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
        if (head is [(byte)'P', (byte)'K', 3, 4] or [0xD0, 0xCF, 0x11, 0xE0] or [0, 0, ..])
            throw findings.Fatal(path, 1, "this is not a text file. Save it as CSV.");

        byte[] bytes = GC.AllocateUninitializedArray<byte>((int)stream.Length);
        stream.Position = 0;
        stream.ReadExactly(bytes);
        Encoding? encoding = head switch
        {
            [0xFF, 0xFE, 0, 0] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, _, 0] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, _] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? null : EncodingNamed(codePage ?? UsualCodePage),
        };
        if (encoding is { IsSingleByte: true } && codePage is null)
            WarnOfCodePage(path, bytes, encoding, findings);

        ReadOnlyMemory<byte> text = encoding is null ? bytes : Encoding.Convert(encoding, Encoding.UTF8, bytes);
        while (text.Span.StartsWith(Encoding.UTF8.Preamble))
            text = text[Encoding.UTF8.Preamble.Length..];
        if (text.Span.IndexOf((byte)0) is int zero and >= 0)
            throw findings.Fatal(
                path,
                InputException.LineAt(text.Span, zero),
                "this line holds a zero byte, so the file is not text or is damaged."
            );
        return text;
    }

    private static void WarnOfCodePage(string path, byte[] bytes, Encoding encoding, Findings findings)
    {
        int first = bytes.AsSpan().IndexOfAnyInRange((byte)0x80, (byte)0xFF);
        ReadOnlySpan<byte> around = bytes.AsSpan(bytes.AsSpan(0, first).LastIndexOfAny(",;\t\r\n"u8) + 1);
        if (around.IndexOfAny(",;\t\r\n"u8) is int end and >= 0)
            around = around[..end];
        findings.Warn(
            path,
            InputException.LineAt(bytes, first),
            $"the file is not UTF-8 and does not name its code page. It was read as {UsualCodePage}, which gives {Findings.Quote(encoding.GetString(around))} here. If that is wrong, use --encoding."
        );
    }
}
