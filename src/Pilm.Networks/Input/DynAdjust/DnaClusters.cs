namespace Pilm.Networks.Input.DynAdjust;

/// <summary>Reads the G, X and Y measurements of a DNA file.</summary>
internal sealed class DnaClusters(DnaLines lines, MeasurementList measurements)
{
    private readonly Cluster _cluster = new();
    private WrittenFrame _frame = new("", "");
    private int _firstLine;
    private bool _isIgnored;

    private DnaColumns Columns => lines.Columns;

    private Source Source => measurements.Source;

    /// <summary>From its first line, on which the reader stands.</summary>
    public void Read(MeasurementType type)
    {
        _firstLine = lines.Number;
        _isIgnored = lines.IsIgnored();
        char letter = lines[..1][0];
        int count =
            type.Notation == Notation.Baseline
                ? 1
                : Source.Count(lines[Columns.Name(2)], _firstLine, "the number of members");
        if (count == 0)
            throw Source.Fatal(_firstLine, "the cluster has no members.");
        ClusterHeader? header = _isIgnored ? null : ReadHeader(type);

        _cluster.Clear();
        for (int member = 0; member < count; member++)
        {
            if (member > 0)
                ReadNamingLine(letter);
            ReadMember(header);
            for (int later = member + 1; later < count; later++)
                ReadCrossBlock();
        }
        if (header is { } whole)
            measurements.Add(whole, _cluster);
    }

    // Nearly every line repeats the frame of the one before, which then costs no string.
    private static string Reused(string known, ReadOnlySpan<char> field) =>
        FieldText.Trim(field) is var text && text.SequenceEqual(known) ? known : text.ToString();

    private ClusterHeader ReadHeader(MeasurementType type)
    {
        ClusterCoordinates coordinates =
            type.Notation == Notation.PositionCluster
                ? Cluster.ReadCoordinates(lines[Columns.Name(1)], Source, _firstLine)
                : ClusterCoordinates.Geocentric;
        _frame = new WrittenFrame(
            Reused(_frame.Name, lines[Columns.Frame]),
            Reused(_frame.Epoch, lines[Columns.Epoch])
        );
        var scales = new VarianceScales(Scale(0), Scale(1), Scale(2), Scale(3));
        return new ClusterHeader(type, _firstLine, coordinates, scales, _frame.Or(lines.Frame));

        double Scale(int index) => Cluster.ReadScale(lines[Columns.ClusterField(index)], Source, _firstLine);
    }

    private void ReadNamingLine(char letter)
    {
        lines.ReadWithin(_firstLine);
        lines.AlignMeasurement();
        if (lines[..1][0] != letter || lines.IsBlank(Columns.Name(0)))
            throw Source.Fatal(
                lines.Number,
                $"the next member of the cluster on line {_firstLine} should be named here."
            );
    }

    // False if the numbers are not wanted.
    private bool ReadLineOfNumbers()
    {
        lines.ReadWithin(_firstLine);
        lines.Align(Columns.Covariance(2));
        if (!lines.IsBlank(Columns.Name(0)))
            throw Source.Fatal(
                lines.Number,
                $"the measurement on line {_firstLine} needs another line of numbers here."
            );
        return !_isIgnored;
    }

    private void ReadMember(ClusterHeader? header)
    {
        int line = lines.Number;
        int from = _isIgnored ? Observation.None : measurements.Find(lines[Columns.Name(0)], line, "first");
        int to =
            header?.Type.Kind.PointCount > 1
                ? measurements.Find(lines[Columns.Name(1)], line, "second")
                : Observation.None;
        Span<double> value = stackalloc double[Cluster.Size];
        Span<double> block = stackalloc double[Cluster.BlockLength];
        for (int row = 0; row < Cluster.Size; row++)
        {
            if (!ReadLineOfNumbers())
                continue;
            ReadOnlySpan<char> text = lines.Widened(Columns.Component, toLeft: true, toRight: false);
            bool isAngle = header?.Coordinates != ClusterCoordinates.Geocentric && row < 2;
            value[row] = isAngle
                ? Source.PackedAngle(text, lines.Number, "the value")
                : Source.Number(text, lines.Number, "the value");
            for (int column = 0; column <= row; column++)
                block[row * Cluster.Size + column] = block[column * Cluster.Size + row] = ReadCovariance(
                    column,
                    isLast: column == row
                );
        }
        _cluster.AddMember(new ClusterMember(from, to, new Coordinates(value[0], value[1], value[2]), line), block);
    }

    private void ReadCrossBlock()
    {
        Span<double> block = stackalloc double[Cluster.BlockLength];
        for (int row = 0; row < Cluster.Size; row++)
        {
            if (!ReadLineOfNumbers())
                continue;
            for (int column = 0; column < Cluster.Size; column++)
                block[row * Cluster.Size + column] = ReadCovariance(column, isLast: column == Cluster.Size - 1);
        }
        _cluster.AddCrossBlock(block);
    }

    // The id of the measurement may touch the third.
    private double ReadCovariance(int column, bool isLast)
    {
        ReadOnlySpan<char> text = lines.Widened(
            Columns.Covariance(column),
            toLeft: false,
            toRight: isLast && column < 2
        );
        return Source.Number(text, lines.Number, "the covariance");
    }
}
