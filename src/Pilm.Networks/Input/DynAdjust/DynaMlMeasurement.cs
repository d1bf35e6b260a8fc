using Pilm.Networks.Input.Xml;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>Reads one <c>DnaMeasurement</c>.</summary>
internal sealed class DynaMlMeasurement(DynaMlFile file, MeasurementList measurements, int line)
{
    private static readonly string[] OwnNames =
    [
        .. "Type Ignore ReferenceFrame Epoch First Second Third Value StdDev InstHeight TargHeight".Split(' '),
        .. "Total Coords Vscale Pscale Lscale Hscale".Split(' '),
    ];
    private static readonly string[] DirectionNames = ["Ignore", "Target", "Value", "StdDev"];
    private static readonly string[] ComponentNames = ["X", "Y", "Z"];

    // Both by rows.
    private static readonly string[] OwnBlockNames =
    [
        .. "XX XY XZ XY YY YZ XZ YZ ZZ".Split(' ').Select(pair => $"Sigma{pair}"),
    ];
    private static readonly string[] CrossBlockNames = "m11 m12 m13 m21 m22 m23 m31 m32 m33".Split(' ');
    private static readonly string[] MemberNames = [.. ComponentNames, .. OwnBlockNames.Distinct()];

    private readonly Dictionary<string, Field> _fields = [];
    private readonly List<(Dictionary<string, Field> Fields, int Line)> _directions = [];
    private readonly List<int> _crossBlockCounts = [];
    private readonly Cluster _cluster = new();

    private Source Source => file.Source;

    private bool IsIgnored => Text("Ignore") != "";

    private MeasurementType Type =>
        field ??= MeasurementType.Of(Text("Type"), Source, line) ?? throw Source.Findings.Refusal();

    private ClusterCoordinates Coordinates =>
        Type.Notation == Notation.PositionCluster
            ? Cluster.ReadCoordinates(Text("Coords"), Source, line)
            : ClusterCoordinates.Geocentric;

    private WrittenFrame Frame => new WrittenFrame(Text("ReferenceFrame"), Text("Epoch")).Or(file.Frame);

    public void Read()
    {
        file.ReadFields(OwnNames, TryReadPart, _fields);
        if (IsIgnored)
            return;
        if (Type.IsGnss)
            AddCluster();
        else if (Type.Notation == Notation.DirectionSet)
            AddSet();
        else
            AddSingle();
    }

    private static Field FieldOf(Dictionary<string, Field> fields, string name, int line) =>
        fields.GetValueOrDefault(name, new Field("", line));

    private string Text(string name) => FieldOf(_fields, name, line).Text;

    private bool TryReadPart(Element child)
    {
        if (IsIgnored)
            file.Xml.Skip();
        else if (child.Name == "Directions" && Type.Notation == Notation.DirectionSet)
            _directions.Add((file.ReadFields(DirectionNames), child.Line));
        else if (child.Name is "GPSBaseline" or "Clusterpoint" && Type.IsGnss)
            ReadMember(child.Line);
        else
            return false;
        return true;
    }

    private int Find(Field name, string role) => measurements.Find(name.Text, name.Line, role);

    private int Find(string name) => Find(FieldOf(_fields, name, line), name.ToLowerInvariant());

    private double Number(Dictionary<string, Field> fields, string name, int ofParent)
    {
        var (text, at) = FieldOf(fields, name, ofParent);
        return Source.Number(text, at, name);
    }

    private double Angle(Dictionary<string, Field> fields, string name, int ofParent)
    {
        var (text, at) = FieldOf(fields, name, ofParent);
        return Source.PackedAngle(text, at, name);
    }

    private Observation ObservationOf(Dictionary<string, Field> fields, int at, int from, int to)
    {
        double value = Type.Kind.IsAngular ? Angle(fields, "Value", at) : Number(fields, "Value", at);
        return new Observation(Type.Kind, value, Number(fields, "StdDev", at), from, to) { Line = at };
    }

    private void AddSingle()
    {
        int pointCount = Type.Kind.PointCount;
        Observation observation = ObservationOf(
            _fields,
            line,
            Find("First"),
            pointCount > 1 ? Find("Second") : Observation.None
        );
        if (pointCount > 2)
            observation.ThirdPoint = Find("Third");
        else if (Type.IsSightInSpace)
            observation.HeightsIndex = measurements.NewHeights(Height("InstHeight"), Height("TargHeight"));
        if (Type.IsCoordinate)
            measurements.AddCoordinate(observation, Frame);
        else
            measurements.Add(observation);

        double Height(string name) => Text(name) == "" ? 0 : Number(_fields, name, line);
    }

    private void AddSet()
    {
        int station = Find("First");
        int set = measurements.NewSet();
        measurements.Add(ObservationOf(_fields, line, station, Find("Second")) with { Set = set });
        var inUse = _directions.FindAll(further => FieldOf(further.Fields, "Ignore", 0).Text == "");
        foreach (var (fields, at) in inUse)
            measurements.Add(
                ObservationOf(fields, at, station, Find(FieldOf(fields, "Target", at), "target")) with
                {
                    Set = set,
                }
            );

        // Programs differ in whether they count the ignored ones.
        CheckTotal(_directions.Count, inUse.Count);
    }

    // Its stations stand before it, and are named again for the next member.
    private void ReadMember(int at)
    {
        int from = Find("First");
        int to = Type.Kind.PointCount > 1 ? Find("Second") : Observation.None;
        _fields.Remove("First");
        _fields.Remove("Second");

        List<double[]> crossBlocks = [];
        Dictionary<string, Field> own = file.ReadFields(MemberNames, child =>
        {
            bool isBlock = child.Name is "GPSCovariance" or "PointCovariance";
            if (isBlock)
                crossBlocks.Add(BlockOf(file.ReadFields(CrossBlockNames), CrossBlockNames, child.Line));
            return isBlock;
        });
        Func<Dictionary<string, Field>, string, int, double> horizontal =
            Coordinates == ClusterCoordinates.Geocentric ? Number : Angle;
        var value = new Coordinates(horizontal(own, "X", at), horizontal(own, "Y", at), Number(own, "Z", at));
        _cluster.AddMember(new ClusterMember(from, to, value, at), BlockOf(own, OwnBlockNames, at));
        foreach (double[] block in crossBlocks)
            _cluster.AddCrossBlock(block);
        _crossBlockCounts.Add(crossBlocks.Count);
    }

    private double[] BlockOf(Dictionary<string, Field> fields, string[] names, int at) =>
        Array.ConvertAll(names, name => Number(fields, name, at));

    private void AddCluster()
    {
        int count = _cluster.Members.Count;
        if (count == 0)
            Source.Problem(line, "the measurement has no GPSBaseline or Clusterpoint.");
        if (Type.Notation != Notation.Baseline)
            CheckTotal(count);
        foreach (
            var (member, blocks) in _crossBlockCounts.Index().Where(entry => entry.Item != count - 1 - entry.Index)
        )
            Source.Problem(
                _cluster.Members[member].Line,
                $"this member has covariances with {blocks} others, but {count - 1 - member} follow it."
            );

        var scales = new VarianceScales(Scale("Vscale"), Scale("Pscale"), Scale("Lscale"), Scale("Hscale"));
        measurements.Add(new ClusterHeader(Type, line, Coordinates, scales, Frame), _cluster);

        double Scale(string name) => Cluster.ReadScale(Text(name), Source, FieldOf(_fields, name, line).Line);
    }

    // A wrong total shows that members were lost or added.
    private void CheckTotal(params ReadOnlySpan<int> counts)
    {
        if (Text("Total") != "" && Source.Count(Text("Total"), line, "Total") is int total && !counts.Contains(total))
            Source.Problem(line, $"Total is {total}, but {counts[0]} follow. Restore what is lost, or correct Total.");
    }
}
