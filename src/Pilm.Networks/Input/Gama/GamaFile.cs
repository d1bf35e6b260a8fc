using Pilm.Networks.Input.Xml;

namespace Pilm.Networks.Input.Gama;

/// <summary>Reads the XML input of GNU Gama's gama-local.</summary>
internal sealed class GamaFile(InputFile file)
{
    private const string Namespace = "http://www.gnu.org/software/gama/gama-local";

    private readonly NetworkDraft _draft = new(file.Findings);
    private readonly GamaPoints _points = new();
    private readonly GamaParameters _parameters = new();
    private Axes? _axes;

    public Network Read()
    {
        XmlCursor.Walk(file, Namespace, ReadRoot);
        file.Findings.ThrowIfAnyProblem();
        var (ids, points) = _points.Finish(_draft.Observations.Items);
        RefuseTwins(ids, points.Count(point => point.IsDeclared));
        if (LayoutOf(points) is not Layout layout || _axes is not Axes axes)
            throw file.Fatal(1, "no point is fixed or to be adjusted.");
        return _draft.Finish(ids, points, layout, [file.Path], axes, _parameters.Rules);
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

    private void ReadRoot(XmlCursor xml, Element root)
    {
        if (root.Name is not ("gama-local" or "gama-xml"))
            throw file.Fatal(root.Line, $"the root element is {UserText.Quote(root.Name)}, not gama-local.");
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
                    new GamaGroups(xml, _points, _draft, sigmas, file).Read(child);
                    break;
                default:
                    throw xml.Unexpected(child, network);
            }
        }
    }

    // The observations of any other undeclared point are dropped.
    private void RefuseTwins(IdTable ids, int declaredCount)
    {
        foreach (var (twin, cause) in TwinIds.Find(ids, declaredCount, encoding: null))
        {
            Observation[] observations = _draft.Observations.Items.ToArray();
            int line = Array.Find(observations, observation => observation.Points.Contains(twin)).Line;
            throw file.Fatal(line, $"the undeclared point {UserText.Quote(ids[twin])} {cause}.");
        }
    }
}
