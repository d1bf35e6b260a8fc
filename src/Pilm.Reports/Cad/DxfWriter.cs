using System.Globalization;
using System.Text;
using Pilm.Networks;

namespace Pilm.Reports.Cad;

/// <summary>Writes the groups of a DXF of release 12, which every CAD program reads.</summary>
internal sealed class DxfWriter : IDisposable
{
    // The longest string of that release, with room for an escape and for the dots that mark a cut.
    private const int MaxText = 235;

    // Those that the format knows. GDAL reads a text's letters from its code page, but not from escapes.
    private static readonly int[] CodePages = [1252, 1250, 1251, 1253, 1254, 1257, 1255, 1256, 874, 932, 936, 949, 950];

    private readonly Encoding _encoding;
    private readonly StreamWriter _writer;

    /// <param name="stream">Takes the drawing.</param>
    /// <param name="texts">It gets the code page that has most of their letters.</param>
    public DxfWriter(Stream stream, IEnumerable<string> texts)
    {
        char[] letters = [.. texts.SelectMany(text => text).Where(letter => !char.IsAscii(letter)).Distinct()];
        _encoding = CodePages
            .Take(letters.Length == 0 ? 1 : CodePages.Length)
            .Select(EncodingOf)
            .MaxBy(encoding => letters.Count(letter => Has(encoding, letter)))!;
        _writer = new StreamWriter(stream, _encoding, bufferSize: 1 << 16, leaveOpen: true) { NewLine = "\r\n" };
    }

    public string CodePage => $"ANSI_{_encoding.CodePage}";

    /// <summary>For a name of our own, never users' text.</summary>
    public DxfWriter Name(int code, string name)
    {
        _writer.WriteLine(code);
        _writer.WriteLine(name);
        return this;
    }

    public DxfWriter Number(int code, double value) =>
        Name(code, Math.Round(value, 8).ToString("0.########", CultureInfo.InvariantCulture));

    /// <summary>A point without a height lies at zero.</summary>
    public DxfWriter Place(int code, Coordinates place) =>
        Number(code, place.X).Number(code + 10, place.Y).Number(code + 20, double.IsFinite(place.Z) ? place.Z : 0);

    public DxfWriter Entity(string type, string layer) => Name(0, type).Name(8, layer);

    /// <summary>One line, from its lower left corner.</summary>
    public void Text(string layer, Coordinates place, double height, string text) =>
        Entity("TEXT", layer).Place(10, place).Number(40, height).Name(1, Escaped(text));

    public void Section(string name, Action write)
    {
        Name(0, "SECTION").Name(2, name);
        write();
        Name(0, "ENDSEC");
    }

    public void Dispose() => _writer.Dispose();

    private static Encoding EncodingOf(int page) =>
        CodePagesEncodingProvider.Instance.GetEncoding(
            page,
            new EncoderReplacementFallback(""),
            DecoderFallback.ReplacementFallback
        )!;

    private static bool Has(Encoding encoding, char letter) =>
        char.IsAscii(letter) || (!char.IsSurrogate(letter) && encoding.GetByteCount([letter]) > 0);

    // CAD reads \U+, \M+, a caret, %% and %< as the start of a code.
    private string Escaped(string text)
    {
        var escaped = new StringBuilder();
        for (int at = 0; at < text.Length; at++)
        {
            char letter = char.IsControl(text[at]) ? ' ' : text[at];
            if (escaped.Length > MaxText && !char.IsLowSurrogate(letter))
                return $"{escaped}...";
            bool beginsCode = text.AsSpan(at) is ['\\', _, '+', ..] or ['%', '%' or '<', ..];
            if (beginsCode || !Has(_encoding, letter))
                escaped.Append(CultureInfo.InvariantCulture, $"\\U+{(int)letter:X4}");
            else
                escaped.Append(letter).Append(letter == '^' ? " " : "");
        }
        return escaped.ToString();
    }
}
