using Pilm.Networks.Input.Xml;

namespace Pilm.Networks.Input.Field;

/// <summary>The units that a LandXML file declares.</summary>
internal sealed class LandXmlUnits
{
    private const string Packed = "decimal dd.mm.ss";

    // The first is the schema's default.
    private static readonly string[] AngleNames = ["radians", "grads", "decimal degrees", Packed];

    private readonly string _ofAngles;
    private readonly string _ofDirections;

    /// <param name="element">Metric or Imperial.</param>
    public LandXmlUnits(Element element)
    {
        _ofAngles = element.Choice("angularUnit", AngleNames);
        _ofDirections = element.Choice("directionUnit", AngleNames);
        string? name = element.Text("linearUnit");
        WrittenUnit? unit = name switch
        {
            "millimeter" or "meter" => WrittenUnit.Named(name),
            "centimeter" => WrittenUnit.Named("cm"),
            "kilometer" => WrittenUnit.Named("km"),
            "foot" => WrittenUnit.Named("ift"),
            "USSurveyFoot" => WrittenUnit.Named("usft"),
            "inch" => WrittenUnit.Of(ShownUnit.Foot) with { Parts = 12, Whole = ShownUnit.Foot.Size },
            "mile" => WrittenUnit.Metre with { Whole = 5280 * ShownUnit.Foot.Size },
            _ => null,
        };
        if (unit is null)
            element.Problem($"linearUnit is {UserText.Quote(name ?? "")}, which is no unit of LandXML.");
        OfLengths = unit ?? WrittenUnit.Metre;
    }

    public WrittenUnit OfLengths { get; }

    public Unit Shown => _ofAngles == "grads" ? Unit.Gon : Unit.Degree;

    public double? Length(Element element, string attribute) =>
        element.Number(attribute) is double number ? OfLengths.Convert(number) : null;

    public double? Angle(Element element, string attribute) => Read(element, attribute, _ofAngles);

    public double? Direction(Element element, string attribute) => Read(element, attribute, _ofDirections);

    private static double? Read(Element element, string attribute, string unit)
    {
        double? number = element.Number(attribute);
        if (unit != Packed || number is not double packed || double.IsNaN(packed))
            return number
                * (
                    unit == "grads" ? Angles.Gon
                    : unit == "radians" ? 1
                    : Angles.Degree
                );

        // The schema allows 60 seconds.
        var (degrees, minutes, seconds) = Sexagesimal.Split((decimal)packed);
        double angle = double.CopySign(Sexagesimal.Join(degrees, minutes, seconds), packed);
        if (double.IsNaN(angle))
            element.Problem($"{attribute} {Sexagesimal.PackedFault}");
        return angle * Angles.Degree;
    }
}
