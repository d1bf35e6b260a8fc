using Pilm.Bundle;
using Pilm.Cli.Inputs;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Formats;
using Pilm.Networks.Jobs;

namespace Pilm.Cli.Runs;

/// <summary>An input and how to read it. Its properties are stored in run.pending.json.</summary>
internal sealed record InputSource(string Path, Unit AngleUnit, string? Encoding, bool RangeBias, bool RangeScale)
{
    // A small network has its starts by then, and so still gets a provisional result. No timer runs much longer.
    private const double MinSearchSeconds = 2;
    private const double MaxSearchSeconds = 1e6;

    /// <summary>Null unless the user has named them. Before version 4, only <see cref="AngleUnit"/> was kept.</summary>
    public AngleUnit? Angles { get; init; }

    /// <summary>That of the results. It also says which foot the input means by ft.</summary>
    public LengthUnit? Units { get; init; }

    /// <summary>The path of a geoid file.</summary>
    public string? Geoid { get; init; }

    /// <summary>An EPSG code, or the path of a .prj file.</summary>
    public string? Projection { get; init; }

    public double? Refraction { get; init; }

    /// <summary>In metres.</summary>
    public double? MeanHeight { get; init; }

    /// <summary>Whether that was given without a unit.</summary>
    public bool IsMeanHeightPlain { get; init; }

    /// <summary>As before version 4, when only a coefficient of refraction brought in the earth's curvature.</summary>
    public bool NeglectsCurvature { get; init; }

    /// <summary>The further unknowns. Null is none.</summary>
    public FurtherUnknown[]? Estimate { get; init; }

    public bool IsPlan { get; init; }

    public VscaleUse? Vscale { get; init; }

    public MixedFrames Frames { get; init; }

    /// <summary>The folder of an earlier result, or its points.csv.</summary>
    public string? StartFrom { get; init; }

    /// <summary>Whether the run works out relative precision.</summary>
    public bool WantsPairs { get; init; }

    /// <summary>The path of a list of further pairs.</summary>
    public string? Pairs { get; init; }

    public MapSource? Map { get; init; }

    /// <summary>Every residual kind and stored format that the tool knows.</summary>
    public static Catalog Catalog() => BundleJob.Register(NetworkJob.Register(new Catalog()));

    public void CheckExists()
    {
        InputFormats.RequireExisting(Path);
        if (Encoding is not null)
            TextFile.EncodingNamed(Encoding);
    }

    /// <summary>As another working directory would name the same files.</summary>
    public InputSource WithFullPaths() =>
        this with
        {
            Path = System.IO.Path.GetFullPath(Path),
            Geoid = FullPathOf(Geoid),
            StartFrom = FullPathOf(StartFrom),
            Pairs = FullPathOf(Pairs),
            Map = Map is null ? null : Map with { Path = FullPathOf(Map.Path)! },
            Projection = File.Exists(Projection) ? System.IO.Path.GetFullPath(Projection) : Projection,
        };

    public bool IsBundle() => BalInput.IsAt(Path);

    /// <summary>Its size before it is read. In a folder, files that cannot be a network's do not count.</summary>
    public long EstimateBytes()
    {
        if (!Directory.Exists(Path))
            return File.Exists(Path) ? new FileInfo(Path).Length : 0;
        return new DirectoryInfo(Path)
            .EnumerateFiles()
            .Where(file =>
                file.Extension.ToUpperInvariant() is ".CSV" or ".XML" or ".MSR" or ".STN" or ".GSI" or ".JXL" or ".DAT"
            )
            .Sum(file => file.Length);
    }

    public Job Read(RunSettings settings, int threads = 1, CancellationToken interrupted = default)
    {
        CheckExists();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(interrupted);
        if (settings.TimeLimitSeconds is double limit and < MaxSearchSeconds)
            stop.CancelAfter(TimeSpan.FromSeconds(Math.Max(MinSearchSeconds, limit)));
        var options = new NetworkOptions
        {
            NamedAngles = AngleUnit == Unit.Gon ? Networks.AngleUnit.Gon : Angles,
            Units = Units,
            Encoding = Encoding,
            Projection = Projection,
            Geoid = Geoid,
            Refraction = Refraction,
            MeanHeight = MeanHeight,
            IsMeanHeightPlain = IsMeanHeightPlain,
            NeglectsCurvature = NeglectsCurvature,
            Vscale = Vscale,
            Frames = Frames,
            Estimate = Estimate ?? [],
            IsPlan = IsPlan,
            EstimateRangeBias = RangeBias,
            EstimateRangeScale = RangeScale,
            StartFrom = StartFrom,
            WantsPairs = WantsPairs,
            PairsFile = Pairs,
            Threads = threads,
            Wording = FlagWording.Instance,
            OnlyRun = settings,
            Cancellation = stop.Token,
        };
        Job job = IsBundle()
            ? BalInput.Read(Path, options, settings)
            : ReadNetwork(options, interrupted).JobFor(settings, stop.Token);
        Solver.CheckSize(job, settings);
        return job;
    }

    private static string? FullPathOf(string? path) => path is null ? null : System.IO.Path.GetFullPath(path);

    // The tool and its actors know bad input of any sort by one exception.
    private SurveyNetwork ReadNetwork(NetworkOptions options, CancellationToken interrupted)
    {
        try
        {
            return SurveyNetwork.Read(Path, Map?.AddTo(options) ?? options);
        }
        catch (NetworkInputException refusal)
        {
            throw new InputException([.. refusal.Problems.Select(problem => problem.ToString())]);
        }
        catch (OperationCanceledException) when (!interrupted.IsCancellationRequested)
        {
            throw new TimeoutException(
                "The time limit came while starting values were sought, so there is no result. "
                    + "Raise --time-limit, or give starting values."
            );
        }
    }
}
