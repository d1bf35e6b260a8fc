namespace Pilm.Networks.Input.DynAdjust;

/// <summary>Where the fields of a DNA file stand in one version of the format, counted from zero.</summary>
/// <param name="NameWidth">Of a station's name.</param>
/// <param name="CoordinateWidth">Of a station's coordinate, and of a component of a baseline or a position.</param>
/// <param name="CovarianceWidth">Of each of the three covariances after such a component.</param>
/// <param name="MinuteWidth">Of an angle's minutes.</param>
/// <param name="ClusterWidths">Of a cluster's four scales, its frame and its epoch.</param>
internal sealed record DnaColumns(
    int NameWidth,
    int CoordinateWidth,
    int CovarianceWidth,
    int MinuteWidth,
    int[] ClusterWidths
)
{
    private const int ValueWidth = 14;
    private const int DegreeWidth = 4;
    private const int SigmaWidth = 9;
    private const int HeightWidth = 7;

    public static IReadOnlyDictionary<string, DnaColumns> ByVersion { get; } =
        new Dictionary<string, DnaColumns>
        {
            ["1.00"] = new(10, 14, 11, 4, [14, 11, 11, 11, 10, 10]),
            ["3.00"] = new(20, 14, 14, 2, [7, 7, 7, 7, 14, 14]),
            ["3.01"] = new(20, 20, 20, 2, [10, 10, 10, 10, 20, 20]),

            // It adds the date of observation at the line's end, which says nothing of the numbers' own epoch.
            ["3.02"] = new(20, 20, 20, 2, [10, 10, 10, 10, 20, 20]),
        };

    public Range StationName => ..NameWidth;

    public Range Constraints => After(StationName, 3);

    public Range StationType => After(Constraints, 4);

    public Range Zone => After(StationCoordinate(2), 4);

    public Range Description => After(Zone, Limits.LineBytes);

    /// <summary>A length, or a packed angle.</summary>
    public Range Value => After(Name(2), ValueWidth);

    public Range Angle => After(Value, ValueWidth);

    public Range Degrees => After(Value, DegreeWidth);

    public Range Minutes => After(Degrees, MinuteWidth);

    public Range Seconds => Minutes.End..Angle.End;

    public Range Sigma => After(Angle, SigmaWidth);

    public Range InstrumentHeight => After(Sigma, HeightWidth);

    public Range TargetHeight => After(InstrumentHeight, HeightWidth);

    public Range Component => After(Name(2), CoordinateWidth);

    public Range Frame => ClusterField(4);

    public Range Epoch => ClusterField(5);

    private Range[] ClusterFields =>
        field ??= [
            .. ClusterWidths.Select((width, index) => Nth(Name(2).End.Value + ClusterWidths[..index].Sum(), width, 0)),
        ];

    public Range StationCoordinate(int index) => Nth(StationType.End.Value, CoordinateWidth, index);

    /// <summary>A measurement's first, second or third station, after its type and its flag.</summary>
    public Range Name(int index) => Nth(2, NameWidth, index);

    public Range Covariance(int index) => Nth(Component.End.Value, CovarianceWidth, index);

    /// <summary>The first four are the scales.</summary>
    public Range ClusterField(int index) => ClusterFields[index];

    private static Range After(Range before, int width) => before.End..(before.End.Value + width);

    private static Range Nth(int first, int width, int index) => (first + index * width)..(first + (index + 1) * width);
}
