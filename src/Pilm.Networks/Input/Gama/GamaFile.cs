using System.Xml;

namespace Pilm.Networks.Input.Gama;

/// <summary>Reads the XML input of GNU Gama's gama-local.</summary>
internal sealed class GamaFile
{
    private readonly string _path;
    private readonly NetworkDraft _draft;
    private readonly GamaPoints _points = new();
    private Axes _axes;
    private GamaRules _rules = new(ReferenceSigma: 10, GrossError: 1, ScalePrecision: true, Confidence: 0.95);
    private int _plumbLineAt;

    private GamaFile(string path, Findings findings) => (_path, _draft) = (path, new NetworkDraft(findings));

    public static Network Read(string path)
    {
        var findings = new Findings();
        var file = new GamaFile(path, findings);
        using FileStream stream = TextFile.Open(path);
        try
        {
            using var xml = new XmlCursor(stream, path, findings);
            foreach (Element root in xml.Children())
                file.ReadRoot(xml, root);
        }
        catch (XmlException error)
        {
            throw findings.Fatal(
                path,
                Math.Max(1, error.LineNumber),
                $"this is not well-formed XML. {string.Concat(error.Message.Take(300).Where(c => !char.IsControl(c)))}"
            );
        }
        return file.Finish();
    }

    private void ReadRoot(XmlCursor xml, Element root)
    {
        if (root.Name is not ("gama-local" or "gama-xml"))
            throw _draft.Findings.Fatal(
                _path,
                root.Line,
                $"the root element is {Findings.Quote(root.Name)}, not gama-local."
            );
        root.Finish("version");
        foreach (Element network in xml.Children())
        {
            if (network.Name != "network" || _axes != default)
                throw xml.Unexpected(network, root);
            ReadAxes(network);
            foreach (Element child in xml.Children())
            {
                switch (child.Name)
                {
                    case "description":
                        xml.ReadText(child);
                        break;
                    case "parameters":
                        ReadParameters(child);
                        xml.ExpectNoChildren(child);
                        break;
                    case "points-observations":
                        new GamaGroups(xml, _points, _draft, _path, _rules.ReferenceSigma).Read(child);
                        break;
                    default:
                        throw xml.Unexpected(child, network);
                }
            }
        }
    }

    private void ReadAxes(Element network)
    {
        string axes = network.Choice("axes-xy", "ne", "sw", "es", "wn", "en", "nw", "se", "ws");
        bool clockwise = network.Choice("angles", "left-handed", "right-handed") == "left-handed";
        network.Finish("epoch");
        int quarters = "nesw".IndexOf(axes[0], StringComparison.Ordinal);
        _axes = new Axes(
            axes is "ne" or "sw" or "es" or "wn" == clockwise ? 1 : -1,
            (clockwise ? quarters : -quarters) * Math.PI / 2,
            clockwise
        );
    }

    private void ReadParameters(Element element)
    {
        _rules = new GamaRules(
            element.Positive("sigma-apr") ?? _rules.ReferenceSigma,
            element.Positive("tol-abs") / 1000 ?? _rules.GrossError,
            element.Choice("sigma-act", "aposteriori", "apriori") == "aposteriori",
            element.Positive("conf-pr") ?? _rules.Confidence
        );
        if (_rules.Confidence >= 1)
            element.Problem("conf-pr must be less than 1.");
        if (element.Text("latitude") is not null | element.Text("ellipsoid") is not null)
            _plumbLineAt = element.Line;
        element.Finish(
            "algorithm",
            "cov-band",
            "angular",
            "angles",
            "language",
            "encoding",
            "update-constrained-coordinates"
        );
    }

    private Network Finish()
    {
        _draft.Findings.ThrowIfAnyProblem();
        var (ids, points) = _points.Finish(_draft.Observations.Items);
        bool hasPlane = points.Any(point => point.Plane != Role.Unused),
            hasHeight = points.Any(point => point.Height != Role.Unused);
        if (!hasPlane && !hasHeight)
            throw _draft.Findings.Fatal(_path, 1, "no point is fixed or to be adjusted.");
        if (
            _plumbLineAt > 0
            && _draft.Observations.Items.ToArray().Any(observation => observation.Kind == ObservationKind.Zenith)
        )
            _draft.Findings.Warn(
                _path,
                _plumbLineAt,
                "latitude and ellipsoid are not applied: all plumb lines are taken as parallel."
            );
        return _draft.Finish(
            ids,
            points,
            !hasHeight ? Layout.XY
                : hasPlane ? Layout.XYZ
                : Layout.Z,
            [_path],
            _axes,
            _rules
        );
    }
}
