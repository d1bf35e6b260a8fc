using NetTopologySuite.Geometries;

namespace Pilm.Maps.Files;

/// <summary>A GeoPackage's geometry: a header with perhaps an envelope, and then well-known binary.</summary>
internal sealed class GeometryBlob
{
    private const int HeaderBytes = 8;
    private const int ExtendedFlag = 0x20;
    private const int MaxDepth = 32;

    private readonly byte[] _bytes;
    private readonly Move _move;
    private readonly Envelope _extent = new();
    private int _at;

    private GeometryBlob(byte[] bytes, Move move) => (_bytes, _move) = (bytes, move);

    /// <summary>In place. Returns the new extent, which is null if there is no position.</summary>
    /// <exception cref="FormatException">It is curved, or damaged.</exception>
    public static Envelope Move(byte[] bytes, Move move)
    {
        if (bytes is not [(byte)'G', (byte)'P', _, byte flags, ..])
            throw Damage();
        if ((flags & ExtendedFlag) != 0)
            throw new FormatException("its geometry is of a type that only an extension of the format defines");
        int envelopePairs = ((flags >> 1) & 7) switch
        {
            0 => 0,
            1 => 2,
            2 or 3 => 3,
            4 => 4,
            _ => throw Damage(),
        };
        var blob = new GeometryBlob(bytes, move);
        blob.Take(HeaderBytes + envelopePairs * Pairs.Bytes);
        blob.MoveGeometry(depth: 0);
        Envelope box = blob._extent;
        if (envelopePairs > 0 && !box.IsNull)
            Pairs.Write(bytes.AsSpan(HeaderBytes), (flags & 1) == 1, box.MinX, box.MaxX, box.MinY, box.MaxY);
        return box;
    }

    private static FormatException Damage() => new("its geometry is damaged");

    private void MoveGeometry(int depth)
    {
        bool isLittleEndian = Take(1)[0] == 1;
        uint code = (uint)Pairs.ReadWhole(Take(sizeof(int)), isLittleEndian);

        // ISO adds 1000 for Z and 2000 for M. Older writers set the two highest bits.
        var (thousands, type) = Math.DivRem((int)(code & 0x3FFF_FFFF), 1000);
        int ordinates = 2 + int.PopCount(thousands | (int)(code >> 31) | (int)(code >> 29 & 2));
        switch ((OgcGeometryType)type)
        {
            case var _ when thousands > 3 || depth > MaxDepth:
                throw Damage();
            case OgcGeometryType.Point:
                MovePositions(1);
                break;
            case OgcGeometryType.LineString:
                MovePositions(Count());
                break;
            case OgcGeometryType.Polygon:
                for (int rings = Count(); rings > 0; rings--)
                    MovePositions(Count());
                break;
            case >= OgcGeometryType.MultiPoint and <= OgcGeometryType.GeometryCollection:
                for (int members = Count(); members > 0; members--)
                    MoveGeometry(depth + 1);
                break;
            case >= OgcGeometryType.CircularString and <= OgcGeometryType.MultiSurface:
                throw new FormatException(
                    $"it is curved ({(OgcGeometryType)type}). Convert the layer to straight sides first"
                );
            default:
                throw new FormatException($"its type of geometry, {type}, is no point, line or polygon");
        }

        int Count() =>
            Pairs.ReadWhole(Take(sizeof(int)), isLittleEndian) is >= 0 and int count ? count : throw Damage();

        void MovePositions(int count)
        {
            for (int position = 0; position < count; position++)
                Pairs.Move(Take(ordinates * sizeof(double)), isLittleEndian, _move, _extent);
        }
    }

    private Span<byte> Take(int count)
    {
        if (count > _bytes.Length - _at)
            throw Damage();
        _at += count;
        return _bytes.AsSpan(_at - count, count);
    }
}
