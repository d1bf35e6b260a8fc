namespace Pilm.Networks;

/// <summary>
/// When standard deviations are scaled by the sigma ratio. Without redundancy they never are. The numbers are stored.
/// </summary>
internal enum PrecisionScaling
{
    /// <summary>That of networks stored before version 4.</summary>
    UnlessFitIsPerfect = 0,
    Always = 1,
    Never = 2,

    /// <summary>A perfect fit is taken for luck, and so is a good one that has few degrees of freedom.</summary>
    AsFarAsProven = 3,
}

/// <summary>What becomes of a point whose lengths allow it a second position.</summary>
internal enum AmbiguousPoints
{
    /// <summary>It is adjusted, and the result gives all of its places.</summary>
    Report,
    LeaveOut,
}

/// <summary>Drops the observations that miss the starting coordinates by too much.</summary>
/// <param name="Name">What the input calls it.</param>
/// <param name="Tolerance">In metres.</param>
/// <param name="ReferenceSigma">The standard deviation, in cc, of an angle that is judged at its face value.</param>
internal sealed record GrossErrorTest(string Name, double Tolerance, double ReferenceSigma);

/// <summary>What an input's format, or the input itself, asks of the adjustment. Its reader sets them.</summary>
internal sealed record AdjustmentRules
{
    /// <summary>Whether observations may name undeclared points and unused parts. Those are then dropped.</summary>
    public bool AllowsUnusedPoints { get; init; }

    /// <summary>
    /// Whether a network with too little control, and no datum points, gets a datum all the same: all the points of
    /// its largest part, and a height of zero at its first point.
    /// </summary>
    public bool ChoosesMissingDatum { get; init; } = true;

    public AmbiguousPoints AmbiguousPoints { get; init; } = AmbiguousPoints.Report;

    public GrossErrorTest? GrossErrorTest { get; init; }

    /// <summary>A point whose a priori standard deviation would exceed this many metres is left out.</summary>
    public double? MaxPointSigma { get; init; }

    /// <summary>How to hold a network in this format, for the user who is left with nothing to adjust.</summary>
    public string DatumAdvice { get; init; } = "Check the observations, and fix or observe enough points.";

    /// <summary>Completes the warning that a network is adjusted as a free one.</summary>
    public string FreeNetworkAdvice { get; init; } = "a datum column chooses others";

    /// <summary>Whether heights were given above the ellipsoid, and must be lowered once the geoid is known.</summary>
    public bool HasEllipsoidalHeights { get; init; }

    /// <summary>Whether the input itself says which coordinate is east, by their names or by a projection.</summary>
    public bool HasNamedAxes { get; init; }

    /// <summary>Whether zenith angles may be as they were read, with refraction still in them.</summary>
    public bool DoubtsRefraction { get; init; } = true;

    /// <summary>
    /// Whether the format's own program defines the result. What it would adjust as written is then neither reduced nor
    /// refused, but only named.
    /// </summary>
    public bool KeepsOwnModel { get; init; }

    /// <summary>The coefficient of refraction, unless the user names one.</summary>
    public double? Refraction { get; init; }

    /// <summary>In metres, for a network on the ellipsoid that has no heights, unless the user names one.</summary>
    public double? MeanHeight { get; init; }

    /// <summary>Whether the input gives a flat network its scale, so that it is not reduced to one height.</summary>
    public bool HasOwnScale { get; init; }

    /// <summary>Those that the input asks for, where it has such observations.</summary>
    public FurtherUnknown[] Unknowns { get; init; } = [];

    /// <summary>That of the results, unless the user chooses one. Null is that of the coordinates.</summary>
    public LengthUnit? Unit { get; init; }

    /// <summary>Whether nothing was measured, and all values follow from the given coordinates.</summary>
    public bool IsPlan { get; init; }

    /// <summary>The earth's radius, if plumb lines converge although the coordinates are Cartesian.</summary>
    public double? RadiusOfPlumbLines { get; init; }

    public PrecisionScaling PrecisionScaling { get; init; } = PrecisionScaling.AsFarAsProven;

    /// <summary>Of the test of one observation, unless the run names one. Null allows for their number.</summary>
    public double? Significance { get; init; }

    /// <summary>Whether a converged result is provisional if it lacks most points, or is probably wrong.</summary>
    public bool HasReservations { get; init; } = true;

    /// <summary>Of the global test.</summary>
    public double Confidence { get; init; } = 0.95;

    /// <summary>Whether precision takes a sight between the marks, and not from instrument to target.</summary>
    public bool LinearisesMarkToMark { get; init; }
}
