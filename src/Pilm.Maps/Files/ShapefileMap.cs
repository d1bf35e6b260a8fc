using System.Buffers.Binary;
using System.Numerics;
using System.Text;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Esri;
using NetTopologySuite.IO.Esri.Dbf;
using NetTopologySuite.IO.Esri.Dbf.Fields;
using NetTopologySuite.IO.Esri.Shapefiles.Readers;
using NetTopologySuite.IO.Esri.Shp;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Output;

namespace Pilm.Maps.Files;

internal sealed class ShapefileMap : IMapFormat
{
    private const string EsriIndex = ".sbn";
    private const int HeaderBytes = 100;
    private const int LengthInHeader = 24;
    private const int ExtentInHeader = 36;

    // Of an entry in the .shx, and of the head of a record.
    private const int EntryBytes = 8;

    // A shape's type, and its extent.
    private const int BeforeCounts = sizeof(int) + 2 * Pairs.Bytes;

    private static readonly ShapefileReaderOptions AsTheyAre = new()
    {
        GeometryBuilderMode = GeometryBuilderMode.IgnoreInvalidShapes,
    };

    public string Ending => MapEndings.Shapefile[0];

    public bool Recognises(ReadOnlySpan<byte> start) => start.Length >= HeaderBytes && start is [0, 0, 0x27, 0x0A, ..];

    public IEnumerable<(string Ending, string Name)> Companions(string name) =>
        MapEndings
            .Shapefile[1..]
            .Append(EsriIndex)
            .Select(ending => (ending, Path.GetFileNameWithoutExtension(name) + ending));

    public void Read(MapCopy map, MapReading reading)
    {
        byte[] shapes = map.Parts[0].Bytes;
        byte[] index = map[".shx"] ?? throw reading.Refusal("its .shx file is missing. It must lie beside it.");
        if (map[".dbf"] is null)
            throw reading.Refusal("its .dbf file is missing. It must lie beside it.");
        if (index.Length < HeaderBytes || shapes.AsSpan().StartsWith(index))
            throw reading.Refusal("name the .shp file, beside a whole .shx file.");
        if (map[EsriIndex] is not null)
            reading.Warn("its .sbn index would be out of date, and is left out. ArcGIS can make it anew.");

        string? definition = map[".prj"] is { } text ? Encoding.UTF8.GetString(text) : null;
        var layer = new MapLayer(Path.GetFileNameWithoutExtension(map.Name), new StatedSystem(null, definition));
        List<MapFeature?> listed = ReadTable(map, layer, reading);
        for (int id = 0; id < CountIn(index); id++)
        {
            if ((id < listed.Count ? listed[id] : new MapFeature(layer, id, null, null)) is { } feature)
                reading.Add(feature, () => Decode(shapes, RecordOf(shapes, index, id)));
        }
    }

    public void Write(MapCopy map, string path, Move move, string? provisional)
    {
        byte[] shapes = [.. map.Parts[0].Bytes];
        byte[] index = [.. map[".shx"]!];
        var extent = new Envelope();
        double farthest = 0;
        for (int id = 0; id < CountIn(index); id++)
        {
            try
            {
                extent.ExpandToInclude(MoveShape(RecordOf(shapes, index, id)[EntryBytes..], Measured));
            }
            catch (FormatException)
            {
                // Only a deleted feature can have come so far.
            }
        }
        WriteExtent(shapes.AsSpan(ExtentInHeader), extent);
        WriteExtent(index.AsSpan(ExtentInHeader), extent);

        foreach (var (ending, bytes) in map.Parts)
        {
            byte[]? renewed = ending switch
            {
                ".shp" => shapes,
                ".shx" => index,
                ".qix" => QuadtreeIndex.Widened(bytes, farthest),
                EsriIndex => null,
                _ => bytes,
            };
            if (renewed is not null)
                AtomicFile.Write(Path.ChangeExtension(path, ending), stream => stream.Write(renewed));
        }
        string note = Path.ChangeExtension(path, MapEndings.Note);
        File.Delete(note);
        if (provisional is not null)
            AtomicFile.Write(note, stream => stream.Write(Encoding.UTF8.GetBytes($"Provisional: {provisional}.\n")));

        Complex Measured(Complex old)
        {
            Complex moved = move(old);
            farthest = Math.Max(farthest, (moved - old).Magnitude);
            return moved;
        }
    }

    private static int CountIn(byte[] index) => (index.Length - HeaderBytes) / EntryBytes;

    private static FormatException Damage() => new("its shape is damaged, or the .shx file is not this file's");

    // An edited file may have gaps, and its records in any order. Both numbers count pairs of bytes.
    private static Span<byte> RecordOf(byte[] shapes, byte[] index, int id)
    {
        ReadOnlySpan<byte> entry = index.AsSpan(HeaderBytes + EntryBytes * id);
        long start = 2L * BinaryPrimitives.ReadUInt32BigEndian(entry);
        long length = EntryBytes + 2L * BinaryPrimitives.ReadUInt32BigEndian(entry[sizeof(int)..]);
        if (start < HeaderBytes || length < EntryBytes + sizeof(int) || start + length > shapes.Length)
            throw Damage();
        Span<byte> record = shapes.AsSpan((int)start, (int)length);
        return record[sizeof(int)..].StartsWith(entry[sizeof(int)..EntryBytes]) ? record : throw Damage();
    }

    // As a file of this one record, since the library does not follow the index.
    private static Geometry Decode(byte[] shapes, Span<byte> record)
    {
        byte[] file = [.. shapes.AsSpan(0, HeaderBytes), .. record];
        if (MoveShape(file.AsSpan(HeaderBytes + EntryBytes), position => position).IsNull)
            return GeometryCollection.Empty;
        BinaryPrimitives.WriteInt32BigEndian(file.AsSpan(LengthInHeader), file.Length / 2);
        using var reader = Shp.OpenRead(new MemoryStream(file), AsTheyAre);
        return reader.Read() ? reader.Geometry : throw Damage();
    }

    private static Envelope MoveShape(Span<byte> shape, Move move)
    {
        // Z and M add 10 and 20 to the type, and their values follow all x and y.
        var type = (ShapeType)BinaryPrimitives.ReadInt32LittleEndian(shape);
        var (start, count) = (ShapeType)((int)type % 10) switch
        {
            _ when type == ShapeType.MultiPatch => throw new FormatException("it is a multipatch, which is no outline"),
            ShapeType.NullShape => (0L, 0L),
            ShapeType.Point => (sizeof(int), 1),
            ShapeType.MultiPoint => (BeforeCounts + sizeof(int), CountAt(shape, 0)),
            ShapeType.PolyLine or ShapeType.Polygon => (
                BeforeCounts + sizeof(int) * (2 + CountAt(shape, 0)),
                CountAt(shape, 1)
            ),
            _ => throw Damage(),
        };
        if (start + count * Pairs.Bytes > shape.Length)
            throw Damage();
        var extent = new Envelope();
        for (int position = 0; position < count; position++)
            Pairs.Move(shape[((int)start + position * Pairs.Bytes)..], isLittleEndian: true, move, extent);
        if (start > BeforeCounts)
            WriteExtent(shape[sizeof(int)..], extent);
        return extent;

        static long CountAt(Span<byte> shape, int place) =>
            shape.Length >= BeforeCounts + sizeof(int) * (place + 1)
                ? BinaryPrimitives.ReadUInt32LittleEndian(shape[(BeforeCounts + sizeof(int) * place)..])
                : throw Damage();
    }

    private static void WriteExtent(Span<byte> bytes, Envelope box)
    {
        if (!box.IsNull)
            Pairs.Write(bytes, isLittleEndian: true, box.MinX, box.MinY, box.MaxX, box.MaxY);
    }

    // A deleted feature is null.
    private static List<MapFeature?> ReadTable(MapCopy map, MapLayer layer, MapReading reading)
    {
        List<MapFeature?> features = [];
        try
        {
            using var table = new DbfReader(new MemoryStream(map[".dbf"]!), EncodingOf(map));
            DbfField? name = table.Fields.FirstOrDefault(field => field.FieldType == DbfType.Character);
            DbfField? sheet = table.Fields.Where(field => reading.NamesSheets(field.Name)).ToList().FirstOrDefault();
            while (table.Read(out bool isDeleted))
                features.Add(isDeleted ? null : new MapFeature(layer, features.Count, TextOf(name), TextOf(sheet)));
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The table is copied as it is, so only sheets depend on it.
            string cause =
                $"its .dbf file cannot be read from feature {features.Count} on ({error.Message.TrimEnd('.')})";
            if (map.Choices.SheetField is not null)
                throw reading.Refusal($"{cause}, so the sheets are not known.");
            reading.Warn($"{cause}. It is copied all the same, but those features have no names in the results.");
        }
        return features;

        static string? TextOf(DbfField? field) =>
            field?.Value is { } value ? FormattableString.Invariant($"{value}") : null;
    }

    // A .cpg file may say "UTF-8", "1252", "ANSI 1252" or "88591".
    private static Encoding? EncodingOf(MapCopy map) =>
        map[".cpg"] is { } bytes && Encoding.UTF8.GetString(bytes).Trim().Split(' ')[^1] is { Length: > 0 } name
            ? TextFile.EncodingNamed(
                name.StartsWith("8859", StringComparison.Ordinal) ? $"iso-8859-{name[4..].Trim('-')}" : name
            )
            : null;
}
