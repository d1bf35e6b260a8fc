using System.Runtime.InteropServices;
using System.Text;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input.Geoids;

/// <summary>
/// A binary NTv2 file whose nodes hold N, ξ and η. The finest of its subgrids that covers a place is interpolated
/// bicubically, with slopes from the neighbouring nodes.
/// </summary>
internal sealed class GeoidGrid : Geoid
{
    public const string FirstKey = "NUM_OREC";

    // A header has so many records, each a key and a value. A node is as long as a record.
    private const int HeaderRecords = 11;
    private const int RecordBytes = 16;
    private const int KeyBytes = 8;

    // In cells. The limits in real files are rounded.
    private const double EdgeTolerance = 1e-6;

    // In arcseconds. Even in the Himalayas the plumb line leans less.
    private const double MaxDeflection = 150;

    private readonly string _path;
    private readonly byte[] _bytes;
    private readonly bool _isBigEndian;
    private readonly double _unit;
    private readonly List<Subgrid> _subgrids = [];

    public GeoidGrid(string path)
        : base(path)
    {
        _path = path;
        _bytes = TextFile.ReadBytes(path);
        _isBigEndian = Value(0, FirstKey)[0] == 0;
        if (Integer(0, FirstKey) != HeaderRecords)
            throw Damage("it is no binary NTv2 file. Convert a grid in text form to .gsb");

        string type = Encoding.ASCII.GetString(Value(3, "GS_TYPE")).Trim(' ', '\0').ToUpperInvariant();
        _unit = type switch
        {
            "SECONDS" => Angles.Arcsecond,
            "MINUTES" => Angles.Degree / 60,
            "DEGREES" => Angles.Degree,
            "RADIANS" => 1,
            _ => throw Damage("its GS_TYPE is none of SECONDS, MINUTES, DEGREES and RADIANS"),
        };
        long record = HeaderRecords;
        for (int count = Integer(2, "NUM_FILE"); count > 0; count--)
        {
            Subgrid subgrid = ReadSubgrid(record);
            _subgrids.Add(subgrid);
            record = subgrid.FirstNode + (long)subgrid.Rows * subgrid.Columns;
        }
        _subgrids = [.. _subgrids.OrderBy(subgrid => subgrid.RowStep)];
    }

    protected override string Lack => "lie outside this grid";

    protected override GeoidValue? At(string id, Geographic place)
    {
        foreach (Subgrid grid in _subgrids)
        {
            double row = (place.Latitude - grid.South) / grid.RowStep;
            double margin = EdgeTolerance * grid.ColumnStep;
            double column = (Angles.Positive(-place.Longitude - grid.East + margin) - margin) / grid.ColumnStep;
            if (
                IsWithin(row, grid.Rows)
                && IsWithin(column, grid.Columns)
                && Interpolate(grid, row, column) is { } value
            )
                return OfArcseconds(value.X, value.Y, value.Z);
        }
        return null;

        static bool IsWithin(double position, int nodes) =>
            position >= -EdgeTolerance && position <= nodes - 1 + EdgeTolerance;
    }

    // The cubic between the middle two of four values. Where an outer one is missing, the line through those stands in.
    private static Coordinates? Cubic(Func<int, Coordinates?> valueAt, double position, int nodes)
    {
        int cell = Math.Clamp((int)position, 0, nodes - 2);
        if (valueAt(cell) is not { } first || valueAt(cell + 1) is not { } second)
            return null;
        Coordinates rise = second - first;
        Coordinates firstSlope = cell > 0 && valueAt(cell - 1) is { } before ? 0.5 * (second - before) : rise;
        Coordinates secondSlope = cell + 2 < nodes && valueAt(cell + 2) is { } after ? 0.5 * (after - first) : rise;
        double t = position - cell;
        return first + t * rise + t * (1 - t) * ((1 - t) * (firstSlope - rise) - t * (secondSlope - rise));
    }

    private Coordinates? Interpolate(Subgrid grid, double row, double column) =>
        Cubic(i => Cubic(j => Node(grid.FirstNode + (long)i * grid.Columns + j), column, grid.Columns), row, grid.Rows);

    private Coordinates? Node(long record)
    {
        var (height, north, east) = (Single(0), Arcseconds(1), Arcseconds(2));
        bool hasHeight = IsPlausible(height, 0, 0);
        if (hasHeight && _unit > Angles.Arcsecond && double.Hypot(north, east) > MaxDeflection)
            throw Damage($"in the unit of its GS_TYPE, a deflection exceeds {MaxDeflection} arcseconds");
        return IsPlausible(height, north, east) ? new Coordinates(height, north, east) : null;

        double Arcseconds(int index) => _unit / Angles.Arcsecond * Single(index);

        float Single(int index) => Read<float>(_bytes.AsSpan((int)(record * RecordBytes) + index * sizeof(float)));
    }

    private Subgrid ReadSubgrid(long header)
    {
        // DynAdjust writes the limits in arcseconds under any GS_TYPE. In a larger unit those would leave the earth.
        double furthest = Math.Max(Math.Abs(Number(4, "S_LAT")), Math.Abs(Number(5, "N_LAT")));
        double unit = _unit * furthest > Math.PI ? Angles.Arcsecond : _unit;

        double south = Angle(4, "S_LAT");
        double east = Angle(6, "E_LONG");
        double rowStep = Angle(8, "LAT_INC");
        double columnStep = Angle(9, "LONG_INC");
        double rows = Math.Round((Angle(5, "N_LAT") - south) / rowStep) + 1;
        double columns = Math.Round((Angle(7, "W_LONG") - east) / columnStep) + 1;
        int nodes = Integer(header + 10, "GS_COUNT");
        if (!(rows >= 2 && columns >= 2 && rowStep > 0 && columnStep > 0 && rows * columns == nodes))
            throw Damage("the limits of a subgrid do not agree with its GS_COUNT");
        if ((header + HeaderRecords + nodes) * RecordBytes > _bytes.Length)
            throw Damage("it ends before its last node");
        return new Subgrid(header + HeaderRecords, (int)rows, (int)columns, south, east, rowStep, columnStep);

        double Angle(int record, string key) => unit * Number(record, key);

        double Number(int record, string key) => Read<double>(Value(header + record, key));
    }

    private int Integer(long record, string key) => Read<int>(Value(record, key));

    private T Read<T>(ReadOnlySpan<byte> bytes)
        where T : struct
    {
        T number = MemoryMarshal.Read<T>(bytes);
        if (_isBigEndian == BitConverter.IsLittleEndian)
            MemoryMarshal.AsBytes(new Span<T>(ref number)).Reverse();
        return number;
    }

    private ReadOnlySpan<byte> Value(long record, string key)
    {
        if ((record + 1) * RecordBytes > _bytes.Length)
            throw Damage($"it ends before its record {key}");
        ReadOnlySpan<byte> bytes = _bytes.AsSpan((int)(record * RecordBytes), RecordBytes);
        if (!Ascii.EqualsIgnoreCase(bytes[..key.Length], key))
            throw Damage($"its record {key} is not at byte {record * RecordBytes}");
        return bytes[KeyBytes..];
    }

    private InputException Damage(string cause) => new($"{_path}: the geoid grid cannot be read: {cause}.");

    /// <summary>In radians, with longitudes positive west. Its nodes run west from its south-east corner.</summary>
    private sealed record Subgrid(
        long FirstNode,
        int Rows,
        int Columns,
        double South,
        double East,
        double RowStep,
        double ColumnStep
    );
}
