using Pilm.Networks.Input.Xml;

namespace Pilm.Networks.Input.Gama;

/// <summary>Reads one <c>points-observations</c> element: its points and its groups of observations.</summary>
internal sealed class GamaGroups(
    XmlCursor xml,
    GamaPoints points,
    NetworkDraft draft,
    DefaultSigmas sigmas,
    InputFile file
)
{
    private readonly GamaObservations _observations = new(points, draft, sigmas);

    public void Read(Element parent)
    {
        foreach (Element child in xml.Children())
        {
            switch (child.Name)
            {
                case "point":
                    points.Declare(child);
                    xml.ExpectNoChildren(child);
                    break;
                case "obs":
                    ReadSetup(child);
                    break;
                case "height-differences":
                    ReadGroup(child, ["dh"], _observations.ReadHeightDifference);
                    break;
                case "vectors":
                    ReadGroup(child, ["vec"], _observations.ReadVector);
                    break;
                case "coordinates":
                    child.Ignore("extern");
                    ReadGroup(child, ["point"], _observations.ReadCoordinates);
                    break;
                default:
                    throw xml.Unexpected(child, parent);
            }
        }
    }

    private void ReadSetup(Element group)
    {
        var setup = new Setup(group.Text("from"), group.Number("from_dh") ?? 0);
        group.Ignore("orientation");
        ReadGroup(group, GamaObservations.SightNames, sight => _observations.ReadSight(sight, setup));
    }

    private void ReadGroup(Element group, IEnumerable<string> memberNames, Action<Element> readMember)
    {
        group.Finish();
        int first = draft.Observations.Count;
        bool hasMatrix = false;
        foreach (Element child in xml.Children())
        {
            bool isMatrix = child.Name == "cov-mat";
            if (hasMatrix || !(isMatrix || memberNames.Contains(child.Name)))
                throw xml.Unexpected(child, group);
            if (isMatrix)
            {
                GamaCovariances.Read(xml, child, draft, first);
                hasMatrix = true;
            }
            else
            {
                readMember(child);
                xml.ExpectNoChildren(child);
            }
        }

        if (hasMatrix)
            return;
        if (group.Name is "vectors" or "coordinates")
            group.Problem("a cov-mat is required.");
        else
            CheckOwnSigmas(draft.Observations.Items[first..]);
    }

    private void CheckOwnSigmas(ReadOnlySpan<Observation> observations)
    {
        foreach (Observation observation in observations)
        {
            bool isReported = double.IsNaN(observation.Value);
            if (isReported || observation.Sigma is >= Limits.MinSigma and <= Limits.Magnitude)
                continue;
            file.Problem(
                observation.Line,
                $"the {observation.Kind.Name} needs a standard deviation greater than zero: "
                    + "its own stdev, a default or a cov-mat."
            );
        }
    }
}
