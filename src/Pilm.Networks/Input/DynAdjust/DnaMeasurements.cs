namespace Pilm.Networks.Input.DynAdjust;

/// <summary>Reads a DNA measurement file.</summary>
internal sealed class DnaMeasurements(DnaLines lines, MeasurementList measurements)
{
    private readonly DnaClusters _clusters = new(lines, measurements);
    private bool _hasWarnedOfHeight;

    private DnaColumns Columns => lines.Columns;

    private Source Source => measurements.Source;

    public void Read()
    {
        while (lines.Read())
        {
            lines.AlignMeasurement();
            if (lines[..1] is " ")
                throw Source.Fatal(lines.Number, "a measurement should begin here. Check the count of the one before.");
            if (MeasurementType.Of(lines[..1], Source, lines.Number) is not { } type)
                continue;
            if (type.IsGnss)
                _clusters.Read(type);
            else if (type.Notation == Notation.DirectionSet)
                ReadSet(type);
            else if (!lines.IsIgnored())
                ReadSingle(type);
        }
    }

    private void ReadSingle(MeasurementType type)
    {
        int pointCount = type.Kind.PointCount;
        int from = Find(0, "first");
        int to = pointCount > 1 ? Find(1, "second") : Observation.None;
        Observation observation = ReadValue(type, from, to);
        if (pointCount > 2)
            observation.ThirdPoint = Find(2, "third");
        else if (type.HasLift)
            observation.LiftIndex = measurements.NewLift(
                ReadHeight(Columns.InstrumentHeight),
                ReadHeight(Columns.TargetHeight)
            );
        measurements.Add(observation);
    }

    private void ReadSet(MeasurementType type)
    {
        int firstLine = lines.Number;
        int further = Source.Count(lines[Columns.Name(2)], firstLine, "the number of further directions");
        bool isIgnored = lines.IsIgnored();
        int station = isIgnored ? Observation.None : Find(0, "first");
        int set = isIgnored ? Observation.None : measurements.NewSet();
        if (!isIgnored)
            measurements.Add(ReadValue(type, station, Find(1, "second")) with { Set = set });

        for (int read = 0; read < further; read++)
        {
            lines.ReadWithin(firstLine);
            lines.AlignMeasurement();
            if (lines[..1] is not ("D" or "d" or " ") || !lines[Columns.Name(0)].IsWhiteSpace())
                throw Source.Fatal(
                    lines.Number,
                    $"the set on line {firstLine} has {further} further directions, but only {read} follow it."
                );
            if (!isIgnored && !lines.IsIgnored())
                measurements.Add(ReadValue(type, station, Find(2, "target")) with { Set = set });
        }
    }

    private int Find(int field, string role) => measurements.Find(lines[Columns.Name(field)], lines.Number, role);

    private Observation ReadValue(MeasurementType type, int from, int to)
    {
        int line = lines.Number;
        bool isInParts = type.Notation is Notation.Angle or Notation.DirectionSet;
        ReadOnlySpan<char> text = lines.Widened(Columns.Value, toLeft: true, toRight: true);
        double value = type.Notation switch
        {
            Notation.Length => Source.Number(text, line, "the value"),
            Notation.Packed => Source.PackedAngle(text, line, "the value"),
            _ => ReadAngle(),
        };
        ReadOnlySpan<char> sigma = lines.Widened(Columns.Sigma, toLeft: !isInParts, toRight: !type.HasLift);
        return new Observation(type.Kind, value, Source.Number(sigma, line, "the standard deviation"), from, to)
        {
            Line = line,
        };
    }

    // Three words are its parts wherever they stand. Parts that touch are told apart by their columns.
    private double ReadAngle()
    {
        ReadOnlySpan<char> text = lines.Widened(Columns.Angle, toLeft: true, toRight: false);
        Span<Range> words = stackalloc Range[4];
        double? radians = text.Split(words, ' ', StringSplitOptions.RemoveEmptyEntries) switch
        {
            0 => null,
            3 => Source.OfParts(text[words[0]], text[words[1]], text[words[2]]),
            _ => Source.OfParts(lines[Columns.Degrees], lines[Columns.Minutes], lines[Columns.Seconds]),
        };
        return radians ?? Source.Refuse(text, lines.Number, "the angle", "degrees, minutes and seconds");
    }

    // DynAdjust takes the leading number of a field, and files that have passed it rely on that.
    private double ReadHeight(Range field)
    {
        ReadOnlySpan<char> text = lines[field].Trim();
        if (text.IndexOf(' ') is >= 0 and int end)
        {
            if (!_hasWarnedOfHeight)
                Source.Warn(
                    lines.Number,
                    $"the height {UserText.Quote(text.ToString())} is out of its columns, and only its first "
                        + "number is read. Other lines may be like it."
                );
            _hasWarnedOfHeight = true;
            text = text[..end];
        }
        return Source.NumberOr(0, text, lines.Number, "the height");
    }
}
