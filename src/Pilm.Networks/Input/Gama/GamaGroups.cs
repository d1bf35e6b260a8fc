namespace Pilm.Networks.Input.Gama;

/// <summary>Reads one <c>points-observations</c> element: its points, its groups of observations and their covariances.</summary>
internal sealed class GamaGroups(
    XmlCursor xml,
    GamaPoints points,
    NetworkDraft draft,
    string path,
    double referenceSigma
)
{
    private const double Millimetre = 1e-3;

    private readonly Dictionary<ObservationKind, double?> _angleSigmas = [];
    private double[] _distanceSigma = [];

    public void Read(Element parent)
    {
        _angleSigmas[ObservationKind.Direction] = parent.Number("direction-stdev");
        _angleSigmas[ObservationKind.Angle] = parent.Number("angle-stdev");
        _angleSigmas[ObservationKind.Azimuth] = parent.Number("azimuth-stdev");
        _angleSigmas[ObservationKind.Zenith] = parent.Number("zenith-angle-stdev");
        _distanceSigma =
        [
            .. (parent.Text("distance-stdev")?.Split(' ') ?? []).Select(part => parent.Parse(part, "distance-stdev")),
        ];
        if (_distanceSigma.Length > 3)
            parent.Problem("distance-stdev takes at most three numbers.");
        parent.Finish();

        foreach (Element child in xml.Children())
        {
            switch (child.Name)
            {
                case "point":
                    points.Declare(child);
                    xml.ExpectNoChildren(child);
                    break;
                case "obs":
                    ReadStation(child);
                    break;
                case "height-differences":
                    ReadGroup(child, ["dh"], ReadHeightDifference);
                    break;
                case "vectors":
                    ReadGroup(child, ["vec"], ReadVector);
                    break;
                case "coordinates":
                    ReadGroup(child, ["point"], ReadCoordinates);
                    break;
                default:
                    throw xml.Unexpected(child, parent);
            }
        }
    }

    // Standard deviations are written in millimetres, in cc or in arcseconds, as the value's own spelling decides.
    private static double SigmaUnit(Unit unit) =>
        unit == Unit.Metre ? Millimetre
        : unit == Unit.Gon ? 1e-4 * Angles.Gon
        : Angles.Degree / 3600;

    private void ReadGroup(Element group, string[] members, Action<Element> read)
    {
        group.Finish(group.Name == "coordinates" ? ["extern"] : []);
        int first = draft.Observations.Count;
        bool hasCovariances = false;
        foreach (Element child in xml.Children())
        {
            if (hasCovariances || (child.Name != "cov-mat" && !members.Contains(child.Name)))
                throw xml.Unexpected(child, group);
            hasCovariances = child.Name == "cov-mat";
            if (hasCovariances)
            {
                ReadCovariances(child, first);
                continue;
            }
            read(child);
            xml.ExpectNoChildren(child);
        }

        if (hasCovariances)
            return;
        if (group.Name is "vectors" or "coordinates")
        {
            group.Problem("a cov-mat is required.");
            return;
        }
        foreach (Observation observation in draft.Observations.Items[first..])
        {
            if (
                !(observation.Sigma is >= Limits.SmallestSigma and <= Limits.Magnitude)
                && !double.IsNaN(observation.Value)
            )
                draft.Findings.Problem(
                    path,
                    observation.Line,
                    $"the {observation.Kind.Name} needs a standard deviation greater than zero: its own stdev, a default or a cov-mat."
                );
        }
    }

    private void ReadStation(Element group)
    {
        string? station = group.Text("from");
        double instrumentHeight = group.Number("from_dh") ?? 0;
        group.Text("orientation");
        int? set = null;
        ReadGroup(group, ["direction", "distance", "angle", "azimuth", "s-distance", "z-angle"], element =>
        {
            ObservationKind kind = element.Name switch
            {
                "direction" => ObservationKind.Direction,
                "distance" => ObservationKind.Distance,
                "angle" => ObservationKind.Angle,
                "azimuth" => ObservationKind.Azimuth,
                "s-distance" => ObservationKind.SlopeDistance,
                _ => ObservationKind.Zenith,
            };
            bool isAngle = kind == ObservationKind.Angle;
            int from = points.Mention(
                element,
                (kind == ObservationKind.Direction ? null : element.Text("from")) ?? station,
                "from"
            );
            int to = points.Mention(
                element,
                (isAngle ? element.Text("bs") : null) ?? element.Text("to"),
                isAngle ? "bs" : "to"
            );
            double lift = (element.Number("to_dh") ?? 0) - (element.Number("from_dh") ?? instrumentHeight);
            int third =
                isAngle ? points.Mention(element, element.Text("fs") ?? element.Text("rs"), "fs")
                : kind == ObservationKind.Direction ? set ??= draft.NewSet()
                : kind is ObservationKind.SlopeDistance or ObservationKind.Zenith ? draft.Lift(lift)
                : -1;

            var (value, unit) = kind.IsAngular ? ReadAngle(element) : (element.RequiredNumber("val"), Unit.Metre);
            if (value <= 0 && (kind.IsLength || kind == ObservationKind.Zenith))
                element.Problem("val must be greater than zero.");
            double? sigma = element.Number("stdev") ?? (kind.IsAngular ? _angleSigmas[kind] : DistanceSigma(value));
            element.Finish("extern", "bs_dh", "fs_dh");
            Add(
                element,
                new Observation(
                    value,
                    (sigma ?? double.NaN) * SigmaUnit(unit),
                    from,
                    to,
                    third,
                    element.Line,
                    kind,
                    unit
                )
            );
        });
    }

    private static (double Radians, Unit Unit) ReadAngle(Element element)
    {
        string? text = element.Text("val");
        if (text is null || !Sexagesimal.TryParse(text, out double degrees))
            return (element.Parse(text, "val") * Angles.Gon, Unit.Gon);
        if (double.IsNaN(degrees))
            element.Problem($"val {Findings.Quote(text)} has more than 60 minutes or seconds.");
        return (degrees * Angles.Degree, Unit.Degree);
    }

    private double? DistanceSigma(double metres) =>
        _distanceSigma switch
        {
            [double a] => a,
            [double a, double b] => a + b * metres / 1000,
            [double a, double b, double c] => a + b * Math.Pow(metres / 1000, c),
            _ => null,
        };

    private void ReadHeightDifference(Element element)
    {
        var (from, to) = ReadEnds(element);
        double? kilometres = element.Number("dist"),
            sigma = element.Number("stdev") ?? referenceSigma * Math.Sqrt(kilometres ?? double.NaN);
        Add(
            element,
            new Observation(
                element.RequiredNumber("val"),
                sigma.Value * Millimetre,
                from,
                to,
                -1,
                element.Line,
                ObservationKind.Dh
            )
        );
        element.Finish("extern");
    }

    private void ReadVector(Element element)
    {
        var (from, to) = ReadEnds(element);
        foreach (
            ObservationKind kind in (ObservationKind[])[ObservationKind.Dx, ObservationKind.Dy, ObservationKind.Dz]
        )
            Add(
                element,
                new Observation(element.RequiredNumber(kind.Name), double.NaN, from, to, -1, element.Line, kind)
            );
        element.Finish("extern", "from_dh", "to_dh");
    }

    private void ReadCoordinates(Element element)
    {
        element.Text("extern");
        var (point, x, y, z) = points.Declare(element);
        foreach (
            var (kind, value) in ((ObservationKind, double?)[])
                [(ObservationKind.X, x), (ObservationKind.Y, y), (ObservationKind.Z, z)]
        )
            if (value is not null)
                Add(element, new Observation(value.Value, double.NaN, point, -1, -1, element.Line, kind));
    }

    private (int From, int To) ReadEnds(Element element) =>
        (points.Mention(element, element.Text("from"), "from"), points.Mention(element, element.Text("to"), "to"));

    private void Add(Element element, Observation observation)
    {
        int[] named = [.. observation.Points.Where(point => point >= 0)];
        if (named.Distinct().Count() < named.Length)
            element.Problem("it names the same point twice.");
        draft.Observations.Add(observation);
    }

    private void ReadCovariances(Element element, int first)
    {
        double size = element.RequiredNumber("dim"),
            width = element.RequiredNumber("band");
        element.Finish();
        string[] entries = xml.ReadText(element).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        int count = draft.Observations.Count - first;
        string? cause =
            size != count ? $"dim is {size}, but the group has {count} observations."
            : !(width >= 0 && width < count && double.IsInteger(width))
                ? "band must be a whole number from 0 to dim - 1."
            : entries.Length != count * (width + 1) - width * (width + 1) / 2
                ? $"dim and band call for {count * (width + 1) - width * (width + 1) / 2} numbers, but there are {entries.Length}."
            : ApplyCovariances(
                first,
                count,
                (int)width,
                Array.ConvertAll(entries, entry => element.Parse(entry, "the entry"))
            );
        if (cause is not null)
            element.Problem(cause);
    }

    private string? ApplyCovariances(int first, int count, int band, double[] entries)
    {
        int[] rowStart = Sparse.Indices.Starts([
            .. Enumerable.Range(0, count).Select(row => Math.Min(band + 1, count - row)),
        ]);
        double[] sigmas = [.. rowStart[..count].Select(at => Math.Sqrt(entries[at]))];
        if (!sigmas.All(sigma => sigma * SigmaUnit(Unit.Gon) >= Limits.SmallestSigma))
            return "the covariance matrix is not positive definite.";
        Span<Observation> observations = draft.Observations.Items[first..];
        for (int i = 0; i < count; i++)
            observations[i].Sigma = sigmas[i] * SigmaUnit(observations[i].Unit);
        return draft.Correlate(
            first,
            count,
            (i, j) => j - i <= band ? entries[rowStart[i] + j - i] / (sigmas[i] * sigmas[j]) : 0,
            band
        );
    }
}
