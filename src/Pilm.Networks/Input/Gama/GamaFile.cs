using System.Xml;

namespace Pilm.Networks.Input.Gama;

/// <summary>Reads the XML input of GNU Gama's gama-local.</summary>
internal sealed class GamaFile
{
    // The parser's messages quote the file, which may be one long line.
    private const int MaxParserMessage = 300;

    private readonly string _path;
    private readonly NetworkDraft _draft;
    private readonly GamaPoints _points = new();
    private readonly GamaParameters _parameters = new();
    private Axes? _axes;

    private GamaFile(string path)
    {
        _path = path;
        _draft = new NetworkDraft(new Findings());
    }

    private Findings Findings => _draft.Findings;

    public static Network Read(string path)
    {
        var file = new GamaFile(path);
        file.ReadDocument();
        return file.Finish();
    }

    private static Axes ReadAxes(Element network)
    {
        string axes = network.Choice("axes-xy", "ne", "sw", "es", "wn", "en", "nw", "se", "ws");
        bool anglesRunClockwise = network.Choice("angles", "left-handed", "right-handed") == "left-handed";
        network.Finish("epoch");

        bool axesRunClockwise = axes is "ne" or "sw" or "es" or "wn";
        int sense = axesRunClockwise == anglesRunClockwise ? 1 : -1;
        int quartersFromNorth = "nesw".IndexOf(axes[0], StringComparison.Ordinal);
        double azimuthOfX = (anglesRunClockwise ? quartersFromNorth : -quartersFromNorth) * Math.PI / 2;
        return new Axes(sense, azimuthOfX, anglesRunClockwise);
    }

    private static Layout? LayoutOf(Point[] points)
    {
        Parts inUse = points.Aggregate(Parts.None, (parts, point) => parts | point.PartsInUse);
        return inUse switch
        {
            Parts.Plane => Layout.XY,
            Parts.Height => Layout.Z,
            Parts.Both => Layout.XYZ,
            _ => null,
        };
    }

    private void ReadDocument()
    {
        using FileStream stream = TextFile.Open(_path);
        try
        {
            using var xml = new XmlCursor(stream, _path, Findings);
            foreach (Element root in xml.Children())
                ReadRoot(xml, root);
        }
        catch (XmlException error)
        {
            string message = string.Concat(error.Message.Take(MaxParserMessage).Where(c => !char.IsControl(c)));
            throw Findings.Fatal(_path, Math.Max(1, error.LineNumber), $"this is not well-formed XML. {message}");
        }
    }

    private void ReadRoot(XmlCursor xml, Element root)
    {
        if (root.Name is not ("gama-local" or "gama-xml"))
            throw Findings.Fatal(_path, root.Line, $"the root element is {UserText.Quote(root.Name)}, not gama-local.");
        root.Finish("version");
        foreach (Element network in xml.Children())
        {
            if (network.Name != "network" || _axes is not null)
                throw xml.Unexpected(network, root);
            ReadNetwork(xml, network);
        }
    }

    private void ReadNetwork(XmlCursor xml, Element network)
    {
        _axes = ReadAxes(network);
        foreach (Element child in xml.Children())
        {
            switch (child.Name)
            {
                case "description":
                    xml.ReadText(child);
                    break;
                case "parameters":
                    _parameters.Read(child);
                    xml.ExpectNoChildren(child);
                    break;
                case "points-observations":
                    var sigmas = new DefaultSigmas(child, _parameters.ReferenceSigma);
                    new GamaGroups(xml, _points, _draft, sigmas, _path).Read(child);
                    break;
                default:
                    throw xml.Unexpected(child, network);
            }
        }
    }

    private Network Finish()
    {
        Findings.ThrowIfAnyProblem();
        var (ids, points) = _points.Finish(_draft.Observations.Items);
        RefuseMergedPoints();
        if (LayoutOf(points) is not Layout layout || _axes is not Axes axes)
            throw Findings.Fatal(_path, 1, "no point is fixed or to be adjusted.");
        if (_parameters.LineOfEllipsoid is int line && HasZenithAngles())
            Findings.Warn(
                _path,
                line,
                "latitude and ellipsoid are not applied: all plumb lines are taken as parallel."
            );
        return _draft.Finish(ids, points, layout, [_path], axes, _parameters.Rules);
    }

    // Two spellings of one id are known to be one point only now.
    private void RefuseMergedPoints()
    {
        foreach (Observation observation in _draft.Observations.Items)
        {
            if (observation.NamesAPointTwice())
                Findings.Problem(_path, observation.Line, GamaObservations.SamePointTwice);
        }
        Findings.ThrowIfAnyProblem();
    }

    private bool HasZenithAngles() =>
        _draft.Observations.Items.ToArray().Any(observation => observation.Kind == ObservationKind.Zenith);
}
