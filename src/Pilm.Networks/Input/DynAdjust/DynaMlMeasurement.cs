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

    private readonly DynaMlFields _fields = new(measurements.Source, line);
    private readonly List<DynaMlFields> _directions = [];
    private readonly List<int> _crossBlockCounts = [];
    private readonly Cluster _cluster = new();

    private Source Source => measurements.Source;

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
        file.ReadFields(_fields, OwnNames, TryReadPart);
        if (IsIgnored)
            return;
        if (Type.IsGnss)
            AddCluster();
        else if (Type.Notation == Notation.DirectionSet)
            AddSet();
        else
            AddSingle();
    }

    private static double[] BlockOf(DynaMlFields fields, string[] names) => Array.ConvertAll(names, fields.Number);

    private string Text(string name) => _fields.Text(name);

    private bool TryReadPart(Element child)
    {
        if (IsIgnored)
            file.Xml.Skip();
        else if (child.Name == "Directions" && Type.Notation == Notation.DirectionSet)
            _directions.Add(file.ReadFields(new(Source, child.Line), DirectionNames));
        else if (child.Name is "GPSBaseline" or "Clusterpoint" && Type.IsGnss)
            ReadMember(child.Line);
        else
            return false;
        return true;
    }

    private int Find(DynaMlFields fields, string name) =>
        measurements.Find(fields.Text(name), fields.LineOf(name), name.ToLowerInvariant());

    private int FindSecond() => Type.Kind.PointCount > 1 ? Find(_fields, "Second") : Observation.None;

    private Observation ObservationOf(DynaMlFields fields, int from, int to)
    {
        double value = Type.Kind.IsAngular ? fields.Angle("Value") : fields.Number("Value");
        return new Observation(Type.Kind, value, fields.Number("StdDev"), from, to) { Line = fields.Line };
    }

    private void AddSingle()
    {
        Observation observation = ObservationOf(_fields, Find(_fields, "First"), FindSecond());
        if (Type.Kind.PointCount > 2)
            observation.ThirdPoint = Find(_fields, "Third");
        else if (Type.IsSightInSpace)
            observation.HeightsIndex = measurements.Draft.AddHeights(Height("InstHeight"), Height("TargHeight"));
        if (Type.IsCoordinate)
            measurements.AddCoordinate(observation, Frame);
        else
            measurements.Add(observation);

        double Height(string name) => Text(name) == "" ? 0 : _fields.Number(name);
    }

    private void AddSet()
    {
        int station = Find(_fields, "First");
        int set = measurements.Draft.Sets.Add();
        measurements.Add(ObservationOf(_fields, station, Find(_fields, "Second")) with { Set = set });
        List<DynaMlFields> inUse = _directions.FindAll(further => further.Text("Ignore") == "");
        foreach (DynaMlFields further in inUse)
            measurements.Add(ObservationOf(further, station, Find(further, "Target")) with { Set = set });

        // Programs differ in whether they count the ignored ones.
        CheckTotal(_directions.Count, inUse.Count);
    }

    // Its stations stand before it, and are named again for the next member.
    private void ReadMember(int at)
    {
        int from = Find(_fields, "First");
        int to = FindSecond();
        _fields.Remove("First");
        _fields.Remove("Second");

        List<double[]> crossBlocks = [];
        DynaMlFields own = file.ReadFields(new(Source, at), MemberNames, child =>
        {
            bool isBlock = child.Name is "GPSCovariance" or "PointCovariance";
            if (isBlock)
                crossBlocks.Add(BlockOf(file.ReadFields(new(Source, child.Line), CrossBlockNames), CrossBlockNames));
            return isBlock;
        });
        Func<string, double> horizontal = Coordinates == ClusterCoordinates.Geocentric ? own.Number : own.Angle;
        var value = new Coordinates(horizontal("X"), horizontal("Y"), own.Number("Z"));
        _cluster.AddMember(new ClusterMember(from, to, value, at), BlockOf(own, OwnBlockNames));
        foreach (double[] block in crossBlocks)
            _cluster.AddCrossBlock(block);
        _crossBlockCounts.Add(crossBlocks.Count);
    }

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

        double Scale(string name) => Cluster.ReadScale(Text(name), Source, _fields.LineOf(name));
    }

    // A wrong total shows that members were lost or added.
    private void CheckTotal(params ReadOnlySpan<int> counts)
    {
        if (Text("Total") != "" && Source.Count(Text("Total"), line, "Total") is int total && !counts.Contains(total))
            Source.Problem(line, $"Total is {total}, but {counts[0]} follow. Restore what is lost, or correct Total.");
    }
}
