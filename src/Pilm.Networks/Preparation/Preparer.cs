using Pilm.Networks.Geodesy;
using Pilm.Networks.Input.Geoids;
using Pilm.Networks.Jobs;
using Pilm.Networks.Preparation.Distortion;
using Pilm.Networks.Preparation.Starts;
using Pilm.Networks.Reduction;
using Pilm.Networks.Sensors;

namespace Pilm.Networks.Preparation;

/// <summary>What the user asks of the preparation.</summary>
/// <param name="EstimateRangeBias">Whether all ranges share an unknown constant error.</param>
/// <param name="EstimateRangeScale">Whether they share an unknown error in proportion to their length.</param>
/// <param name="AverageRanges">Off when blunders are sought, since a mean would hide them.</param>
/// <param name="Threads">The result does not depend on it.</param>
internal sealed record PreparationOptions(
    bool EstimateRangeBias = false,
    bool EstimateRangeScale = false,
    bool AverageRanges = true,
    int Threads = 1
)
{
    /// <summary>The coefficient of refraction. In a plane network it also turns on the earth's curvature.</summary>
    public double? Refraction { get; init; }

    /// <summary>Those that the user asks for.</summary>
    public FurtherUnknown[] Unknowns { get; init; } = [];

    /// <summary>For a stored request of a release that applied nothing but a given refraction.</summary>
    public bool NeglectsCurvature { get; init; }

    /// <summary>In metres, for a network on the ellipsoid that has no heights.</summary>
    public double? MeanHeight { get; init; }

    /// <summary>For a network on the ellipsoid whose reader has not applied it.</summary>
    public Geoid? Geoid { get; init; }

    /// <summary>For each point, where an earlier result has put it, or NaN. Empty without one.</summary>
    public Coordinates[] EarlierResult { get; init; } = [];

    public OptionWording Wording { get; init; } = OptionWording.Neutral;

    /// <summary>Ends the search for starting values with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }
}

/// <summary>
/// Turns a network as read into one that has a start and a unique solution, and says what that took.
/// </summary>
internal static class Preparer
{
    public static NetworkJob Prepare(Network network, PreparationOptions options)
    {
        network.Ids.Trim();
        var calibrations = Calibrations.For(network, options);
        calibrations?.AddRanges();
        AverageRanges(network, options);
        double? refraction = options.Refraction
            ?? (calibrations?.Wants(FurtherUnknown.Refraction) == true ? Curvature.UsualRefraction : null);
        var pruner = new Pruner(network, options.Threads);
        if (network.Rules.AllowsUnusedPoints)
            pruner.DropObservationsOfUnusedPoints();
        var curvature = new Curvature(network, refraction, options.Wording)
        {
            IsOnlyNamed = options.NeglectsCurvature || network.Rules.KeepsOwnModel,
        };
        curvature.BendSights();
        new TwoFaces(network).Reduce();
        new PlumbLines(network, pruner.Drop, observations => StartsFrom(observations, network)).Restate(
            options.Threads
        );
        MapPreparation? map = network.Map is null ? null : new MapPreparation(network, network.Map, options);
        pruner.RemoveUseless();
        if (!network.IsGeographic)
            new SwappedAxes(Flattening.OfValues(network, options.Threads), options.Threads).Check();

        var given = new GivenCoordinates(network);
        var heights = new GroundHeights(network, options);
        if (network.Reference is not null || map is not null)
            given.Keep();
        given.StartFrom(options.EarlierResult);
        pruner.LeaveOutPlanesWithoutDirection();
        heights.Seed();
        map?.Start();
        var (isDerived, ambiguous) = Start(network, pruner, given, options);
        curvature.BendUnmeasuredSights();
        curvature.ReduceToOneLevel(() => Heights.AsMeasured(network));
        if (network.Reference is not null)
            CompleteOnEllipsoid(network, heights, options, given);
        if (network.Rules.RadiusOfPlumbLines is double radius)
            TiltedPlumbLines.Correct(network, radius);
        if (network.Rules.GrossErrorTest is { } test)
            GrossErrors.Drop(network, test, isDerived, pruner);
        calibrations?.AddOthers(refraction ?? 0);
        Determinability.Enforce(network, pruner, options.Threads);
        if (network.Rules.MaxPointSigma is double maxSigma)
            VaguePoints.LeaveOut(network, maxSigma, pruner);
        pruner.Finish();
        map?.Finish();
        given.Record();
        Ambiguities.Record(network, ambiguous);
        if (network.Rules.IsPlan)
            PlannedValues.Compute(network);
        return new NetworkJob(network);
    }

    private static Point[] StartsFrom(Observation[] observations, Network network)
    {
        Network draft = network.With([.. network.Points], observations);
        new Chain(draft, mayChooseFrame: true).Derive();
        return draft.Points;
    }

    // Returns for each point whether its start was derived, unless none was, and the places of those that have several.
    private static (bool[] IsDerived, List<PossiblePlace> Ambiguous) Start(
        Network network,
        Pruner pruner,
        GivenCoordinates given,
        PreparationOptions options
    )
    {
        Network flat = Flattening.OfValues(network, options.Threads);
        var useless = new UselessStarts(flat, network.HeldAxes.Select(held => held.Point), options.Threads);
        int[] misleading = useless.Find();
        if (
            misleading.Length == 0
            && !IndexSearch.Any(network.Points.Length, options.Threads, p => network.Points[p].LacksStart)
        )
            return ([], []);
        given.Keep();
        useless.SetAside(misleading);
        bool[] isDerived = Array.ConvertAll(network.Points, point => point.LacksStart);

        // Baselines and sights take turns, as each may lead on from where the other stops.
        GeodeticStarts? geodetic = network.Reference is { } reference ? new GeodeticStarts(network, reference) : null;
        geodetic?.Derive();
        List<PossiblePlace> ambiguous = StartingValues.Derive(flat, options.Threads, options.Cancellation);
        while (geodetic?.Derive() == true)
            ambiguous.AddRange(StartingValues.Derive(flat, options.Threads, options.Cancellation));
        useless.Settle();
        pruner.LeaveOut(
            p => !network.Points[p].HasPlane,
            p => !network.Points[p].HasHeight,
            "it has no starting value, and its observations do not give one"
        );
        return (isDerived, ambiguous);
    }

    private static void CompleteOnEllipsoid(
        Network network,
        GroundHeights heights,
        PreparationOptions options,
        GivenCoordinates given
    )
    {
        heights.Complete();
        if (options.Geoid is not { } geoid)
            return;
        Geographic[] places = Array.ConvertAll(network.Points, point => network.Reference!.PlaceOf(point));
        network.Reference!.Geoid = geoid.ValuesAt(network.Ids, places);
        new GeoidNeeds(network, options.Wording).CheckGaps(geoid);
        for (int p = 0; network.Rules.HasEllipsoidalHeights && p < places.Length; p++)
        {
            network.Points[p].Z -= network.Reference.GeoidAt(p).Height;
            given.Lower(p, network.Reference.GeoidAt(p).Height);
        }
    }

    // Not those of several instruments, which have errors of their own.
    private static void AverageRanges(Network network, PreparationOptions options)
    {
        Observation[] rows = network.Observations;
        bool hasRanges = IndexSearch.Any(rows.Length, options.Threads, row => rows[row].Kind == ObservationKind.Range);
        if (hasRanges && options.AverageRanges && network.Calibrations.Length <= 1)
            RepeatedRanges.Average(network);
    }
}
