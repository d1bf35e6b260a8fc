using System.Text;
using System.Text.Unicode;
using Microsoft.Win32.SafeHandles;

namespace Pilm.Networks.Input;

/// <summary>A text file as UTF-8. One in another encoding is first converted, if large into a scratch file.</summary>
internal sealed class Utf8File : Utf8Text
{
    // So that a usual job needs no folder to write in.
    private const int MaxBytesConvertedInMemory = 16 << 20;

    private readonly InputFile _file;
    private readonly FileStream _stream;
    private readonly SafeFileHandle _handle;

    // Null for a scratch file, which nothing else can change.
    private readonly DateTime? _writtenAt;

    private Utf8File(InputFile file, FileStream stream)
        : base(stream.Length)
    {
        _file = file;
        _stream = stream;
        _handle = stream.SafeFileHandle;
        _writtenAt = stream.CanWrite ? null : InputDisk.WrittenAt(_handle);
    }

    public static Utf8Text Open(InputFile file)
    {
        byte[] start = TextFile.StartOf(file.Path);
        if (TextFile.IsWorkbook(start))
            throw file.Fatal(1, "this is not a text file. Save it as CSV.");
        bool isMarkedOtherwise = start is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..];
        if (file.Options.Encoding is null && !isMarkedOtherwise)
            return new Utf8File(file, TextFile.Open(file.Path, Limits.StreamedBytes));
        if (InputDisk.LengthOf(file.Path) > MaxBytesConvertedInMemory)
            return new Utf8File(file, ConvertIntoScratch(file));

        using var utf8 = new MemoryStream();
        Convert(file, utf8);
        return Of(new ArraySegment<byte>(utf8.GetBuffer(), 0, (int)utf8.Length));
    }

    public override void Check(ReadOnlySpan<byte> bytes, int start, int end)
    {
        int first = start == 0 ? 0 : NextCharacterIn(bytes, start);
        ReadOnlySpan<byte> characters = bytes[first..NextCharacterIn(bytes, end)];
        if (!Utf8.IsValid(characters) || characters.Contains((byte)0))
            Refuse();
    }

    public override void Dispose()
    {
        _stream.Dispose();
        base.Dispose();
    }

    // Each range is read twice, and must be the same both times.
    protected override void CopyTo(Span<byte> target, long start)
    {
        int done = 0;
        while (done < target.Length && RandomAccess.Read(_handle, target[done..], start + done) is > 0 and int count)
            done += count;
        if (done < target.Length || (_writtenAt is { } then && InputDisk.WrittenAt(_handle) != then))
            throw Changed();
    }

    private static int NextCharacterIn(ReadOnlySpan<byte> bytes, int at)
    {
        int last = Math.Min(bytes.Length, at + MaxTrailingBytes);
        while (at < last && bytes[at] is >= 0x80 and < 0xC0)
            at++;
        return at;
    }

    private static FileStream ConvertIntoScratch(InputFile file)
    {
        FileStream scratch = InputDisk.OpenScratch();
        try
        {
            Convert(file, scratch);
            return scratch;
        }
        catch
        {
            scratch.Dispose();
            throw;
        }
    }

    private static void Convert(InputFile file, Stream utf8)
    {
        using var reader = new StrictReader(file);

        // Unlike the default, this encoding bears half a character left over when the reader refuses.
        using var writer = new StreamWriter(utf8, new UTF8Encoding(), Limits.LineBytes, leaveOpen: true);
        var buffer = new char[Limits.LineBytes];
        while (reader.Read(buffer, 0, buffer.Length) is > 0 and int length)
            writer.Write(buffer, 0, length);
    }

    // Only a reader that starts at the top knows the line.
    private void Refuse()
    {
        Convert(_file, Stream.Null);
        throw Changed();
    }

    private InputException Changed() => _file.Fatal(1, "the file changed while it was read. Try again.");
}
