using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Formats;
using Pilm.Networks.Jobs;
using Pilm.Networks.Preparation;
using Pilm.Networks.Reduction;

namespace Pilm.Networks;

/// <summary>
/// A network that has been checked and has its starting values. Adjusting does not change it, so it can be adjusted
/// again with other options.
/// </summary>
public sealed class SurveyNetwork
{
    private readonly NetworkJob _job;

    // With repeated ranges kept apart. Null where that would be the same job, or will never be wanted.
    private readonly Func<CancellationToken, NetworkJob>? _prepareWithEveryRange;
    private NetworkJob? _withEveryRange;

    private SurveyNetwork(RawNetwork raw, NetworkOptions options)
    {
        options.TieToMap?.Invoke(raw);
        raw.Network.ListedPairs = options.PairsOf(raw.Network);
        raw.Network.GeoidName = Path.GetFileName(options.Geoid) ?? "";
        if (options.IsPlan)
            PlannedValues.Begin(raw.Network);
        else if (raw.StatedSights.Length > 0)
            new StatedSights(raw.Network).Reduce(raw.StatedSights);
        PreparationOptions preparation = options.PreparationOf(raw);
        SightWeights.Settle(raw.Network, raw.PendingSigmas, preparation);
        if (options.OnlyRun is { } run)
        {
            preparation = preparation with { AverageRanges = !SeeksBlunders(run) };
        }
        else if (raw.Network.HasRanges)
        {
            Network copy = raw.Network.Copy();
            PreparationOptions unaveraged = preparation with { AverageRanges = false };
            _prepareWithEveryRange = token => Preparer.Prepare(copy.Copy(), unaveraged with { Cancellation = token });
        }
        _job = Preparer.Prepare(raw.Network, preparation);
        Warnings = [.. _job.Network.Warnings.Select(OneLine.Of)];
    }

    /// <summary>What looks like a mistake, and what had to be left out. A result repeats them.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>
    /// Reads a folder of CSV files, an .xlsx workbook, a gama-local XML file, a folder of DynAdjust's files, one
    /// DynaML file, a Star*Net project or data file, or files of GSI, JobXML, LandXML and shots with tables beside
    /// them. The content decides which it is.
    /// </summary>
    /// <exception cref="NetworkInputException">The input is missing or wrong, or cannot be adjusted.</exception>
    /// <exception cref="ArgumentException">An option is out of its range.</exception>
    public static SurveyNetwork Read(string path, NetworkOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        options ??= new NetworkOptions();
        return From(() => InputFormats.Of(path, options.Wording).Read(path, options.Load()), options, path);
    }

    /// <summary>
    /// Adjusts in this process. A run that stops short, also by cancellation, returns what it has, and is not
    /// <see cref="AdjustedNetwork.IsUsable"/>.
    /// </summary>
    /// <exception cref="ArgumentException">An option is out of its range.</exception>
    public AdjustedNetwork Adjust(AdjustmentOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new AdjustmentOptions();
        RunSettings settings = options.ToSettings();
        NetworkJob job = JobFor(settings, cancellation);

        var run = new SolverRun(job, settings, new LocalHost(options.Threads, Report, cancellation));
        SolverState last = run.Minimise();
        RunResult result = run.Analyse(last, SolverRun.GetsPrecision(last, isWanted: true));
        return new AdjustedNetwork(job.AdjustmentOf(settings, result, options.KeepAmbiguous))
        {
            Threads = options.Threads,
        };

        void Report(SolverState state) => options.Progress?.Invoke(new SolverProgress(state.Iteration, state.Fit.Cost));
    }

    internal static SurveyNetwork From(Func<RawNetwork> read, NetworkOptions options, string? path)
    {
        options.Check();
        return NetworkInputException.Guard(
            () => new SurveyNetwork(read(), options),
            [options.Geoid, options.Projection, options.PairsFile, options.StartFrom, path]
        );
    }

    /// <summary>What a run with these settings solves, here or on actors.</summary>
    internal NetworkJob JobFor(RunSettings settings, CancellationToken cancellation = default)
    {
        if (!SeeksBlunders(settings) || _prepareWithEveryRange is not { } prepare)
            return _job;
        try
        {
            return _withEveryRange ??= NetworkInputException.Guard(() => prepare(cancellation), []);
        }
        catch (OperationCanceledException)
        {
            // The run ends before its first iteration, so any starting values will do.
            return _job;
        }
    }

    // Repeated ranges must then stay apart, since their mean would hide a blunder.
    private static bool SeeksBlunders(RunSettings settings) => settings.Loss != Loss.None || settings.Snoop;
}
