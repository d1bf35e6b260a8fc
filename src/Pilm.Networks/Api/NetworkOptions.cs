using Pilm.Jobs;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.Formats;
using Pilm.Networks.Preparation;
using Pilm.Networks.Reduction;

namespace Pilm.Networks;

/// <summary>What an input cannot say about itself, for reading or building a network.</summary>
public sealed class NetworkOptions
{
    // Sights close to hot or frozen ground come near this. More is a percentage.
    internal const double MaxRefraction = 10;

    // In metres, from the deepest mine to the highest summit.
    internal const double MaxMeanHeight = 9000;

    /// <summary>
    /// The <see cref="Refraction"/> of zenith angles that are already free of curvature and refraction. It is the
    /// coefficient at which a sight follows the earth's curve.
    /// </summary>
    public const double NoCurvature = Curvature.NoCurvature;

    /// <summary>
    /// Of the angles of a CSV or a built network, and of their standard deviations. Unless it is set, they are degrees,
    /// and angles that look like another unit are refused.
    /// </summary>
    public AngleUnit AngleUnit
    {
        get => NamedAngles ?? AngleUnit.Degrees;
        init => NamedAngles = value;
    }

    /// <summary>
    /// The encoding of the files that have no byte-order mark, such as <c>windows-1252</c>. By default UTF-8. A file
    /// that does not fit is refused.
    /// </summary>
    public string? Encoding { get; init; }

    /// <summary>
    /// The coordinate system of a CSV or a built network: a code such as <c>EPSG:25832</c>, or the path of a .prj file.
    /// Observations are then ground values.
    /// </summary>
    public string? Projection { get; init; }

    /// <summary>The path of a .geo list or an NTv2 grid, for a network on the ellipsoid.</summary>
    public string? Geoid { get; init; }

    /// <summary>
    /// The coefficient of refraction. In a flat network it also applies the earth's curvature. By default it is 0.13
    /// if that changes a zenith angle by more than its standard deviation.
    /// </summary>
    public double? Refraction { get; init; }

    /// <summary>The height in metres of a network on the ellipsoid whose points have none.</summary>
    public double? MeanHeight { get; init; }

    /// <summary>For DynAdjust's files that mix reference frames or epochs.</summary>
    public MixedFrames Frames { get; init; }

    /// <summary>What to estimate besides the coordinates. See <see cref="AdjustedNetwork.Estimates"/>.</summary>
    public IReadOnlyCollection<FurtherUnknown> Estimate { get; init; } = [];

    /// <summary>
    /// Whether the network has not been measured yet. Its points then need coordinates, any values are ignored, and
    /// adjusting it gives the precision, redundancy and detectable errors that the survey will have.
    /// </summary>
    public bool IsPlan { get; init; }

    /// <summary>By default one for each core. The network does not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Ends a long search for starting values with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    // The rest is for the tool alone.
    internal AngleUnit? NamedAngles { get; init; }

    /// <summary>That of the results.</summary>
    internal LengthUnit? Units { get; init; }

    internal VscaleUse? Vscale { get; init; }

    /// <summary>Whether the user may have meant the mean height in the projection's unit.</summary>
    internal bool IsMeanHeightPlain { get; init; }

    /// <inheritdoc cref="PreparationOptions.NeglectsCurvature"/>
    internal bool NeglectsCurvature { get; init; }

    internal bool EstimateRangeBias { get; init; }

    internal bool EstimateRangeScale { get; init; }

    /// <summary>The folder of an earlier result, or its points.csv.</summary>
    internal string? StartFrom { get; init; }

    /// <summary>Whether to work out relative precision. A file of pairs implies it.</summary>
    internal bool WantsPairs { get; init; }

    internal string? PairsFile { get; init; }

    internal OptionWording Wording { get; init; } = OptionWording.Neutral;

    /// <summary>The settings of the only run that will be made, if that is known. It saves a copy.</summary>
    internal RunSettings? OnlyRun { get; init; }

    /// <summary>Ties a network to a map, before its preparation.</summary>
    internal Action<RawNetwork>? TieToMap { get; private set; }

    private InputOptions Text =>
        new(Encoding)
        {
            PlainAngles = NamedAngles switch
            {
                null => WrittenUnit.AssumedDegree,
                AngleUnit.Gon => WrittenUnit.Gon,
                AngleUnit.Dms => WrittenUnit.PackedDegree,
                _ => WrittenUnit.Degree,
            },
            Units = Units,
            Wording = Wording,
            Threads = Threads,
            Vscale = Vscale,
            Frames = Frames,
            IsPlan = IsPlan,
            HasMap = TieToMap is not null,
        };

    internal NetworkOptions WithMap(Action<RawNetwork> tie)
    {
        var copy = (NetworkOptions)MemberwiseClone();
        copy.TieToMap = tie;
        return copy;
    }

    /// <exception cref="ArgumentException">An option is out of its range.</exception>
    internal void Check()
    {
        Require(Enum.IsDefined(AngleUnit), nameof(AngleUnit), AngleUnit, "degrees, gon or DDD.MMSS");
        Require(Enum.IsDefined(Frames), nameof(Frames), Frames, "Transform or AsWritten");
        if (Estimate is not { Count: 0 })
            Require(Estimate?.All(Enum.IsDefined) == true, nameof(Estimate), Estimate, "a list of FurtherUnknown");
        Require(Threads >= 1, nameof(Threads), Threads, "a whole number of at least 1");

        bool isRefraction = Refraction is null or (>= -MaxRefraction and <= MaxRefraction);
        Require(isRefraction, nameof(Refraction), Refraction, $"a number from -{MaxRefraction} to {MaxRefraction}");

        bool isHeight = MeanHeight is null or (>= -MaxMeanHeight and <= MaxMeanHeight);
        Require(isHeight, nameof(MeanHeight), MeanHeight, $"a number from -{MaxMeanHeight} to {MaxMeanHeight}");
    }

    /// <summary>Reads the files that the options name.</summary>
    internal ReadingContext Load()
    {
        if (Encoding is not null)
            TextFile.EncodingNamed(Encoding);
        InputOptions text = Text;
        return new ReadingContext(
            text,
            Geoid is null ? null : Input.Geoids.Geoid.Read(Geoid, text),
            Projection is null ? null : ProjectionFile.Find(Projection, text)
        );
    }

    /// <summary>Also reads the earlier result, which only means something beside the network.</summary>
    internal PreparationOptions PreparationOf(RawNetwork raw) =>
        new(EstimateRangeBias, EstimateRangeScale, Threads: Threads)
        {
            Refraction = Refraction ?? raw.Network.Rules.Refraction,
            Unknowns = [.. Estimate],
            MeanHeight = MeanHeightOf(raw.Network) ?? raw.Network.Rules.MeanHeight,
            NeglectsCurvature = NeglectsCurvature,
            Geoid = raw.PendingGeoid,
            EarlierResult = StartFrom is null ? [] : EarlierResult.Read(StartFrom, raw.Network, Text),
            Wording = Wording,
            Cancellation = Cancellation,
        };

    /// <inheritdoc cref="Network.ListedPairs"/>
    internal PointPair[]? PairsOf(Network network)
    {
        if (PairsFile is not null)
            return Input.Csv.PairsFile.Read(PairsFile, network, Text);
        return WantsPairs ? [] : null;
    }

    private double? MeanHeightOf(Network network) =>
        IsMeanHeightPlain && MeanHeight != 0 && network.Reference is { System.MetresPerUnit: not 1 }
            ? throw new InputException(
                $"The projection is not in metres, so {Wording.MeanHeight} needs its unit, as in {MeanHeight}ft."
            )
            : MeanHeight;

    private static void Require(bool holds, string option, object? value, string rule)
    {
        if (!holds)
            throw new ArgumentException($"{option} is {value}; it must be {rule}.");
    }
}
