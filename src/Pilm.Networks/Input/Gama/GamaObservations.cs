using Pilm.Networks.Input.Xml;

namespace Pilm.Networks.Input.Gama;

/// <summary>What the sights of one <c>obs</c> element share.</summary>
internal sealed record Setup(string? Station, double InstrumentHeight)
{
    /// <summary>The set of its directions, once it has one.</summary>
    public int? Set { get; set; }
}

/// <summary>Reads single observations into the draft. A standard deviation that is not known yet is NaN.</summary>
internal sealed class GamaObservations(GamaPoints points, NetworkDraft draft, DefaultSigmas sigmas)
{
    private static readonly Dictionary<string, ObservationKind> SightKinds = new()
    {
        ["direction"] = ObservationKind.Direction,
        ["distance"] = ObservationKind.Distance,
        ["angle"] = ObservationKind.Angle,
        ["azimuth"] = ObservationKind.Azimuth,
        ["s-distance"] = ObservationKind.SlopeDistance,
        ["z-angle"] = ObservationKind.Zenith,
    };

    public static IEnumerable<string> SightNames => SightKinds.Keys;

    public void ReadSight(Element element, Setup setup)
    {
        ObservationKind kind = SightKinds[element.Name];
        Observation sight = ReadGeometry(element, kind, setup);
        string? text = element.Text("val");
        var (value, unit) = kind.IsAngular ? AngleOf(element, text, "val") : (element.Parse(text, "val"), Unit.Metre);
        if (value < 0 && !kind.CanBeNegative)
            element.Problem("val cannot be negative.");
        double sigma = element.Number("stdev") ?? sigmas.Of(kind, value);
        element.Finish("extern", "bs_dh", "fs_dh");
        Add(element, sight with { Value = value, Sigma = sigma * DefaultSigmas.UnitFor(unit), Unit = unit });
    }

    public void ReadHeightDifference(Element element)
    {
        int from = Mention(element, "from");
        int to = Mention(element, "to");
        double? kilometres = element.Number("dist");
        double millimetres = element.Number("stdev") ?? sigmas.OfLevelling(kilometres);
        double sigma = millimetres * DefaultSigmas.UnitFor(Unit.Metre);
        Add(element, new Observation(ObservationKind.Dh, element.RequiredNumber("val"), sigma, from, to));
        element.Finish("extern");
    }

    public void ReadVector(Element element)
    {
        int from = Mention(element, "from");
        int to = Mention(element, "to");
        Add(element, new Observation(ObservationKind.Dx, element.RequiredNumber("dx"), double.NaN, from, to));
        Add(element, new Observation(ObservationKind.Dy, element.RequiredNumber("dy"), double.NaN, from, to));
        Add(element, new Observation(ObservationKind.Dz, element.RequiredNumber("dz"), double.NaN, from, to));
        if (element.UnusedNumber("from_dh") != element.UnusedNumber("to_dh"))
            element.Warn("from_dh and to_dh are not applied to a vector, which must run from mark to mark.");
        element.Finish("extern");
    }

    public void ReadCoordinates(Element element)
    {
        element.Ignore("extern");
        Declaration declared = points.Declare(element);
        if (declared.X is double x)
            Add(element, new Observation(ObservationKind.X, x, double.NaN, declared.Point));
        if (declared.Y is double y)
            Add(element, new Observation(ObservationKind.Y, y, double.NaN, declared.Point));
        if (declared.Z is double z)
            Add(element, new Observation(ObservationKind.Z, z, double.NaN, declared.Point));
    }

    /// <summary>In gon, or in degrees, minutes and seconds.</summary>
    public static (double Radians, Unit Unit) AngleOf(Element element, string? text, string what)
    {
        if (text is null || Sexagesimal.Parse(text) is not double degrees)
            return (element.Parse(text, what) * Angles.Gon, Unit.Gon);
        if (double.IsNaN(degrees))
            element.Problem($"{what} {UserText.Quote(text)} has more than 60 minutes or seconds.");
        return (degrees * Angles.Degree, Unit.Degree);
    }

    // The sight's points, and its set or heights. An angle's targets are bs and fs, or in older files to and rs.
    private Observation ReadGeometry(Element element, ObservationKind kind, Setup setup)
    {
        bool hasTwoTargets = kind.PointCount > 2;
        string? ownStation = kind.HasSet ? null : element.Text("from");
        int from = points.Mention(element, ownStation ?? setup.Station, "from");
        int to = hasTwoTargets ? Mention(element, "bs", olderName: "to") : Mention(element, "to");
        double targetHeight = element.Number("to_dh") ?? 0;
        double instrumentHeight = element.Number("from_dh") ?? setup.InstrumentHeight;

        var sight = new Observation(kind, double.NaN, double.NaN, from, to);
        if (hasTwoTargets)
        {
            sight.ThirdPoint = Mention(element, "fs", olderName: "rs");
        }
        else if (kind.HasSet)
        {
            setup.Set ??= draft.Sets.Add();
            sight.Set = setup.Set.Value;
        }
        else if (kind.IsSightInSpace(Layout.XYZ))
        {
            sight.HeightsIndex = draft.AddHeights(instrumentHeight, targetHeight);
        }
        return sight;
    }

    private int Mention(Element element, string attribute, string? olderName = null) =>
        points.Mention(element, element.Text(attribute) ?? element.Text(olderName ?? attribute), attribute);

    private void Add(Element element, Observation observation)
    {
        if (observation.NamesAPointTwice())
            element.Problem("it names the same point twice.");
        draft.Observations.Add(observation with { Line = element.Line });
    }
}
