using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Jobs;

/// <summary>
/// The kernels trust every index, so an upload or a damaged file must not get a wrong one past here.
/// </summary>
internal static class NetworkSoundness
{
    public static bool Holds(Network network) =>
        IsHeaderSound(network)
        && network.Ids.IsSound
        && network.Descriptions.Texts.IsSound
        && network.Points.All(point => point.Plane <= Role.Datum && point.Height <= Role.Datum)
        && network.Groups.All(group => IsSound(group, network))
        && AreSound(network.Observations, network)
        && IsGeodesySound(network)
        && (!network.IsCalibrated || CalibrationFormat.IsSound(network))
        && (network.Given.Length == 0 || network.Given.Length == network.Points.Length)
        && network.PossiblePlaces.All(place => (uint)place.Point < network.Points.Length)
        && (network.ListedPairs ?? []).All(pair => IsSound(pair, network))
        && AreSound(network.MinimalConstraints, network)
        && network.MinimalConstraints.All(constraint => IsObservedCoordinate(constraint, network.Layout))
        && MapFormat.IsSound(network);

    private static bool IsHeaderSound(Network network) =>
        network.Ids.Count == network.Points.Length
        && Enum.IsDefined(network.Layout)
        && network.Files.Length > 0
        && network.SetCount >= 0
        && network.SetCount <= network.Observations.Length
        && network.Axes.Sense is 1 or -1;

    private static bool IsGeodesySound(Network network)
    {
        if (network.Reference is not { } reference)
            return network.HeldAxes.Length == 0;
        return network.HasPlane
            && (reference.Geoid.Length == 0 || reference.Geoid.Length == network.Points.Length)
            && network.TargetHeights.Length == network.HeightOffsets.Length
            && network.HeldAxes.All(held =>
                Enum.IsDefined(held.Direction)
                && (uint)held.Point < network.Points.Length
                && network.Points[held.Point].AdjustsPlane
            );
    }

    private static bool IsSound(CorrelatedGroup group, Network network) =>
        group.First >= 0
        && group.Count >= 0
        && (long)group.First + group.Count <= network.Observations.Length
        && group.Correlations.Length == (long)group.Count * group.Count;

    private static bool IsSound(PointPair pair, Network network) =>
        (uint)pair.From < network.Points.Length && (uint)pair.To < network.Points.Length && pair.From != pair.To;

    private static bool IsObservedCoordinate(Observation observation, Layout layout) =>
        observation.Use == Use.Observed && observation.Kind.ObservedAxis(layout) is not null;

    [MethodImpl(Hot)]
    private static bool AreSound(Observation[] observations, Network network)
    {
        Parts[] inUse = Array.ConvertAll(network.Points, point => point.PartsInUse);
        Parts[] needs = ObservationKind.NeedsOfAll(network.Layout);
        foreach (ref readonly Observation observation in observations.AsSpan())
        {
            if (!AreFieldsInRange(observation, network) || observation.NamesAPointTwice())
                return false;
            Parts needed = observation.IsInUse ? needs[observation.Kind.Number] : Parts.None;
            for (int slot = 0; slot < observation.PointCount; slot++)
            {
                int point = observation.PointAt(slot);
                if ((uint)point >= inUse.Length || (inUse[point] & needed) != needed)
                    return false;
            }
        }
        return true;
    }

    [MethodImpl(Inline)]
    private static bool AreFieldsInRange(in Observation observation, Network network) =>
        observation.HasKnownKind
        && observation.Unit <= Unit.Gon
        && observation.Use <= Use.Merged
        && observation.File < network.Files.Length
        && observation.HeightsIndex < network.HeightOffsets.Length
        && (!observation.Kind.HasSet || (uint)observation.Set < network.SetCount);
}
