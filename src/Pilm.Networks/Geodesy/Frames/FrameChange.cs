namespace Pilm.Networks.Geodesy.Frames;

/// <summary>How a mark's coordinates change from one frame and epoch to another.</summary>
/// <param name="Helmert">NaN if it needs an epoch that is not known.</param>
/// <param name="UnmodelledYears">The time for which it leaves out the mark's motion, as none is published.</param>
internal readonly record struct MarkChange(Helmert Helmert, double UnmodelledYears = 0)
{
    public bool LacksEpoch => double.IsNaN(Helmert.Scale + UnmodelledYears);
}

/// <summary>The way from one frame and epoch to another, by published transformations and plate motion.</summary>
internal sealed class FrameChange
{
    private readonly HelmertSet[] _route;
    private readonly Helmert _atOwnEpoch;

    // All but the plate's rotation.
    private readonly Helmert _onPlate;

    private FrameChange(DatedFrame from, DatedFrame to, HelmertSet[] route)
    {
        (From, To, _route) = (from, to, route);
        _atOwnEpoch = Along(route, from.Epoch);

        // A frame that is fixed to the mark's plate has the same coordinates at the other's epoch.
        _onPlate =
            to.Frame.Motion != FrameMotion.Global ? _atOwnEpoch
            : from.Frame.Motion != FrameMotion.Global ? Along(route, to.Epoch)
            : Along(PublishedFrames.Route(from.Frame, PublishedFrames.Itrf2014) ?? [], from.Epoch)
                + Along(PublishedFrames.Route(PublishedFrames.Itrf2014, to.Frame) ?? [], to.Epoch);
    }

    public DatedFrame From { get; }

    public DatedFrame To { get; }

    /// <summary>Whether the two are the same.</summary>
    public bool IsNone => _route.Length == 0 && From.Epoch.Equals(To.Epoch);

    /// <summary>Null if no transformation between the frames is published.</summary>
    public static FrameChange? Between(DatedFrame from, DatedFrame to) =>
        PublishedFrames.Route(from.Frame, to.Frame) is { } route ? new FrameChange(from, to, route) : null;

    /// <summary>Whether the transformations are published for this place.</summary>
    public bool Covers(Geographic place) => _route.All(set => set.Area.Contains(place));

    public MarkChange At(Geographic place)
    {
        double years = To.Epoch - From.Epoch;
        if (years == 0 || (From.Frame.Motion, To.Frame.Motion) is (FrameMotion.Static, FrameMotion.Static))
            return new MarkChange(_atOwnEpoch);
        string? plate = StablePlates.At(place);
        if (plate is null || !Follows(From.Frame, plate) || !Follows(To.Frame, plate))
            return new MarkChange(_atOwnEpoch, Math.Abs(years));
        return (From.Frame.Motion, To.Frame.Motion) is (FrameMotion.Global, FrameMotion.Global)
            ? new MarkChange(_onPlate + years * PublishedFrames.RotationOf(plate))
            : new MarkChange(_onPlate);
    }

    private static bool Follows(ReferenceFrame frame, string plate) =>
        frame.Motion == FrameMotion.Global || frame.Plate == plate;

    private static Helmert Along(HelmertSet[] route, double epoch) =>
        route.Aggregate(default(Helmert), (sum, set) => sum + set.At(epoch));
}
