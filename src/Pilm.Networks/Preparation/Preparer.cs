using Pilm.Networks.Preparation.Starts;
using Pilm.Networks.Sensors;

namespace Pilm.Networks.Preparation;

/// <summary>What the user asks of the preparation.</summary>
/// <param name="EstimateRangeBias">Whether all ranges share an unknown constant error.</param>
/// <param name="EstimateRangeScale">Whether they share an unknown error in proportion to their length.</param>
/// <param name="AverageRanges">Off when blunders are sought, since a mean would hide them.</param>
internal sealed record PreparationOptions(
    bool EstimateRangeBias = false,
    bool EstimateRangeScale = false,
    bool AverageRanges = true
);

/// <summary>Turns a network as read into one that has a start and a unique solution, and says what that took.</summary>
internal static class Preparer
{
    public static NetworkJob Prepare(Network network, PreparationOptions options)
    {
        bool hasRanges = Array.Exists(network.Observations, o => o.Kind == ObservationKind.Range);
        if (!hasRanges && (options.EstimateRangeBias || options.EstimateRangeScale))
            throw new InputException("A range bias or scale needs observations of the kind range.");
        (network.RangeBias, network.RangeScale) = (
            options.EstimateRangeBias ? 0 : null,
            options.EstimateRangeScale ? 0 : null
        );

        var pruner = new Pruner(network);
        if (hasRanges && options.AverageRanges)
            RepeatedRanges.Average(network);
        pruner.DropWhatLacksPoints();
        bool[] isDerived = Array.ConvertAll(network.Points, LacksStart);
        if (isDerived.Contains(true))
        {
            StartingValues.Derive(network);
            pruner.LeaveOut(
                p => !network.Points[p].HasPlane,
                p => !network.Points[p].HasHeight,
                "it has no starting value, and its observations do not give one"
            );
        }
        if (network.Gama is { } rules)
            GrossErrors.Drop(network, rules, isDerived, pruner);
        Determinability.Enforce(network, pruner);
        if (network.Gama is not null)
            GrossErrors.LeaveOutVague(network, pruner);
        pruner.Finish();
        return new NetworkJob(network);
    }

    private static bool LacksStart(Point point) =>
        (point.Plane != Role.Unused && !point.HasPlane) || (point.Height != Role.Unused && !point.HasHeight);
}
