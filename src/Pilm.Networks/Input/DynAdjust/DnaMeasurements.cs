namespace Pilm.Networks.Input.DynAdjust;

/// <summary>Reads a DNA measurement file.</summary>
internal sealed class DnaMeasurements(DnaLines lines, MeasurementList measurements)
{
    private readonly DnaClusters _clusters = new(lines, measurements);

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
        Observation observation = type.IsSightInSpace ? ReadSight(type, from, to) : ReadValue(type, from, to);
        if (pointCount > 2)
            observation.ThirdPoint = Find(2, "third");
        if (type.IsCoordinate)
            measurements.AddCoordinate(observation, ReadFrame());
        else
            measurements.Add(observation);
    }

    private void ReadSet(MeasurementType type)
    {
        int firstLine = lines.Number;
        int further = Source.Count(lines[Columns.Name(2)], firstLine, "the number of further directions");
        bool isIgnored = lines.IsIgnored();
        int station = isIgnored ? Observation.None : Find(0, "first");
        int set = isIgnored ? Observation.None : measurements.Draft.Sets.Add();
        if (!isIgnored)
            measurements.Add(ReadValue(type, station, Find(1, "second")) with { Set = set });

        for (int read = 0; read < further; read++)
        {
            lines.ReadWithin(firstLine);
            lines.AlignMeasurement();
            if (lines[..1] is not ("D" or "d" or " ") || !lines.IsBlank(Columns.Name(0)))
                throw Source.Fatal(
                    lines.Number,
                    $"the set on line {firstLine} has {further} further directions, but only {read} follow it."
                );
            if (!isIgnored && !lines.IsIgnored())
                measurements.Add(ReadValue(type, station, Find(2, "target")) with { Set = set });
        }
    }

    private int Find(int field, string role) => measurements.Find(lines[Columns.Name(field)], lines.Number, role);

    // In version 3.00 and before, these columns hold other fields of such a line.
    private WrittenFrame ReadFrame()
    {
        if (Columns.Frame.Start.Value < Columns.Sigma.End.Value)
            return lines.Frame;

        // Unused instrument and target heights may stand where a frame would.
        string name = lines[Columns.Frame].Trim() is [var first, ..] text && char.IsLetter(first) ? $"{text}" : "";
        return new WrittenFrame(name, $"{lines[Columns.Epoch].Trim()}").Or(lines.Frame);
    }

    private Observation ReadValue(MeasurementType type, int from, int to) =>
        ReadValue(type, from, to, lines.Widened(Columns.Sigma, toLeft: !type.IsInParts, toRight: true));

    private Observation ReadValue(MeasurementType type, int from, int to, ReadOnlySpan<char> sigma)
    {
        int line = lines.Number;
        ReadOnlySpan<char> text = lines.Widened(Columns.Value, toLeft: true, toRight: true);
        double value = type.Notation switch
        {
            Notation.Length => Source.Number(text, line, "the value"),
            Notation.Packed => Source.PackedAngle(text, line, "the value"),
            _ => ReadAngle(),
        };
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

    // Three words are the sigma and the two heights wherever they stand. Fewer are told apart by their columns.
    private Observation ReadSight(MeasurementType type, int from, int to)
    {
        Range fields = Columns.Sigma.Start..Columns.TargetHeight.End;
        ReadOnlySpan<char> text = lines.Widened(fields, toLeft: !type.IsInParts, toRight: true);
        Span<Range> words = stackalloc Range[4];
        if (text.Split(words, ' ', StringSplitOptions.RemoveEmptyEntries) == 3)
            return Sight(text[words[0]], text[words[1]], text[words[2]]);
        if (lines.RunsInto(Columns.InstrumentHeight) || lines.RunsInto(Columns.TargetHeight))
            Source.Problem(
                lines.Number,
                $"{UserText.Quote(text.Trim().ToString())} is out of its columns. Write the standard deviation, the "
                    + "instrument height and the target height, with blanks between them."
            );
        ReadOnlySpan<char> sigma = lines.Widened(Columns.Sigma, toLeft: !type.IsInParts, toRight: false);
        return Sight(
            sigma,
            lines[Columns.InstrumentHeight],
            lines.Widened(Columns.TargetHeight, toLeft: false, toRight: true)
        );

        Observation Sight(ReadOnlySpan<char> sigma, ReadOnlySpan<char> instrument, ReadOnlySpan<char> target) =>
            ReadValue(type, from, to, sigma) with
            {
                HeightsIndex = measurements.Draft.AddHeights(Height(instrument), Height(target)),
            };

        double Height(ReadOnlySpan<char> field) => Source.NumberOr(0, field, lines.Number, "the height");
    }
}
