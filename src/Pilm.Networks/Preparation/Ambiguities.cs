namespace Pilm.Networks.Preparation;

/// <summary>Hands a network the places of its ambiguous points, and says what would decide between them.</summary>
internal static class Ambiguities
{
    // Places lie one above the other if they differ this many times more in height than in the plane.
    private const double MinSteepness = 3;

    /// <summary>Once all that is undetermined has been left out.</summary>
    public static void Record(Network network, List<PossiblePlace> places)
    {
        places = places.FindAll(place => IsAdjustedInAll(place, network));
        if (places.Count == 0)
            return;
        network.PossiblePlaces = [.. places.OrderBy(place => place.Point)];
        ILookup<int, Coordinates> ofPoints = network.PossiblePlaces.ToLookup(
            place => place.Point,
            place => place.Position
        );
        bool differInHeight = network.Layout == Layout.XYZ && ofPoints.All(AreAboveEachOther);
        string remedy = differInHeight
            ? "A start for z would decide, and so would one more range from another height."
            : "Starting values would decide, and so would one more range or angle from another point.";
        network.Warnings.Add(
            "These points cannot be located uniquely, as their observations allow another position: "
                + $"{network.QuotedIds(ofPoints.Select(point => point.Key))}. {remedy}"
        );
    }

    private static bool IsAdjustedInAll(in PossiblePlace place, Network network) =>
        network.Points[place.Point] is { IsAdjusted: true } point && (point.Plane != Role.Unused || !network.HasPlane);

    private static bool AreAboveEachOther(IEnumerable<Coordinates> places) =>
        places
            .Skip(1)
            .Select(place => place - places.First())
            .All(step => Math.Abs(step.Z) > MinSteepness * step.InPlane.Magnitude);
}
