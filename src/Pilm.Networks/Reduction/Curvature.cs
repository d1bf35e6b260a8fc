using Pilm.Networks.Geodesy;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Reduction;

/// <summary>
/// Applies the earth's curvature and refraction: as the user says, or else wherever leaving them out would cost more
/// than an observation's standard deviation. Then all sights get them, so that the network has one model.
/// </summary>
internal sealed class Curvature(Network network, double? refraction, OptionWording wording)
{
    /// <summary>The coefficient at which a sight follows the earth's curve, as on a flat earth.</summary>
    public const double NoCurvature = 1;

    /// <summary>Gauss's value, which is usual by day well above the ground.</summary>
    public const double UsualRefraction = 0.13;

    private const double EarthRadius = FlatEarth.TrueRadius;

    private bool _isSettled;

    /// <summary>Whether what the user has not asked for gets a warning, and is not applied.</summary>
    public bool IsOnlyNamed { get; init; }

    // Otherwise the plumb lines of the model converge already.
    private bool HasLevelPlane => network.Reference is null && network.Rules.RadiusOfPlumbLines is null;

    /// <summary>Before the starts are derived, by the lengths that were measured.</summary>
    public void BendSights()
    {
        if (refraction is double coefficient)
            network.SightBend = BendOf(coefficient);
        _isSettled = refraction is not null || !network.Rules.DoubtsRefraction || !Any(kind => kind is IVerticalAngle);
        if (_isSettled)
            return;
        var lines = new MeasuredLines(network);
        var slopes = new SlopeReduction(network);
        BendIfItMatters(sight => slopes.LevelLength(lines, sight.From, sight.To) ?? 0);
    }

    /// <summary>Once they are, by the other lengths too.</summary>
    public void BendUnmeasuredSights()
    {
        if (!_isSettled)
            BendIfItMatters(sight => network.HorizontalLengthOf(sight));
    }

    /// <summary>
    /// Plumb lines spread upwards, so a plane has the right scale at one height only. This reduces the sights of a flat
    /// network to the median height of its distances.
    /// </summary>
    /// <param name="measuredHeights">Gives the points with heights that do not rest on rough starts.</param>
    public void ReduceToOneLevel(Func<Point[]> measuredHeights)
    {
        bool isFlat = network.Layout == Layout.XYZ && HasLevelPlane;
        if (!isFlat || refraction == NoCurvature || IsOnlyNamed || network.Rules.HasOwnScale)
            return;

        // Without either, z may be one axis of a Cartesian system, whose scale is the same everywhere.
        if (!Any(kind => kind is IVerticalAngle || kind == ObservationKind.Dh) || !Any(IsSurveyedLength))
            return;
        Point[] points = measuredHeights();
        Observation[] distances =
        [
            .. network.ObservationsInUse.Where(o => IsSurveyedLength(o.Kind) && double.IsFinite(HeightOf(o))),
        ];
        if (distances.Length == 0)
            return;
        double level = Robust.Median(distances.Select(HeightOf));
        if (Worst(distances, Excess) is not { } worst)
            return;

        network.Warnings.Add(
            $"{network.Where(worst)}: at its height this distance is {Math.Abs(Excess(worst)):0.000} m off the "
                + $"network's scale. So all sights were reduced to the height {level:0.0} m, as residuals.csv shows "
                + $"them. If they are reduced already, {wording.ChooseNoCurvature}."
        );
        foreach (ref Observation sight in network.Observations.AsSpan())
        {
            if (sight.Use == Use.Observed && sight.PointCount == 2 && Excess(sight) is var excess and not double.NaN)
                sight.Value -= excess;
        }

        double HeightOf(Observation sight) => (points[sight.From].Z + points[sight.To].Z) / 2;
        double Excess(Observation sight) => (HeightOf(sight) - level) / EarthRadius * PerStretch(sight, points);
    }

    private static bool IsSurveyedLength(ObservationKind kind) => kind.IsDistance && kind != ObservationKind.Range;

    // Null unless an error exceeds its sigma.
    private static Observation? Worst(IEnumerable<Observation> sights, Func<Observation, double> errorOf) =>
        sights
            .Where(sight => Math.Abs(errorOf(sight)) > sight.Sigma)
            .Select(sight => (Observation?)sight)
            .MaxBy(sight => Math.Abs(errorOf(sight!.Value)) / sight.Value.Sigma);

    private bool Any(Predicate<ObservationKind> isWanted) =>
        network.Layout == Layout.XYZ && Array.Exists(network.Observations, o => o.IsInUse && isWanted(o.Kind));

    // How a reading grows with the share by which its horizontal length is stretched.
    private double PerStretch(in Observation sight, Point[] points)
    {
        if (sight.Kind is IVerticalAngle)
        {
            var zenith = ZenithReading.Of(sight);
            return zenith.Sense * Math.Sin(2 * zenith.Angle) / 2;
        }
        if (!IsSurveyedLength(sight.Kind))
            return 0;
        if (!sight.Kind.IsSightInSpace(network.Layout))
            return sight.Value;
        double level = new SlopeReduction(network).Level(sight, points[sight.To].Z - points[sight.From].Z).Metres;
        return level * level / sight.Value;
    }

    private double BendOf(double coefficient)
    {
        Chart? chart = network.Reference?.Chart;
        double radius = chart?.Ellipsoid.MeanRadius(chart.Centre.Latitude)
            ?? network.Rules.RadiusOfPlumbLines
            ?? EarthRadius;
        return ((HasLevelPlane ? 1 : 0) - coefficient) / (2 * radius);
    }

    private void BendIfItMatters(Func<Observation, double> lengthOf)
    {
        double bend = BendOf(UsualRefraction);
        IEnumerable<Observation> angles = network.ObservationsInUse.Where(sight => sight.Kind is IVerticalAngle);
        if (Worst(angles, sight => bend * lengthOf(sight)) is not { } worst)
            return;

        _isSettled = true;
        string what = HasLevelPlane ? "the earth's curvature and refraction come" : "refraction usually comes";
        string remedy = IsOnlyNamed
            ? $"The input's own rules leave that out. To allow for it, {wording.ChooseRefraction}."
            : $"So all zenith angles are adjusted with a coefficient of refraction of {UsualRefraction}. If they are "
                + $"free of curvature and refraction already, {wording.ChooseNoCurvature}.";
        network.Warnings.Add(
            $"{network.Where(worst)}: over this sight {what} to {Math.Abs(bend) * Math.Pow(lengthOf(worst), 2):0.000} "
                + $"m in height, more than the zenith angle's standard deviation. {remedy}"
        );
        if (!IsOnlyNamed)
            network.SightBend = bend;
    }
}
