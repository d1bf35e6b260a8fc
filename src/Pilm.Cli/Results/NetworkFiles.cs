using Pilm.Cli.Folders;
using Pilm.Cli.Inputs;
using Pilm.Cli.Runs;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;
using Pilm.Reports;

namespace Pilm.Cli.Results;

/// <summary>The results of a network.</summary>
internal sealed class NetworkFiles
{
    // The points' and the observations'. A CSV folder lists constraints.csv even if there is none.
    private const int FilesInTitle = 2;

    private readonly Draft _folder;
    private readonly OutputChoice _outputs;
    private readonly int _threads;
    private readonly NetworkAnalysis? _analysis;
    private readonly Adjustment _adjustment;
    private readonly RelativePrecision? _pairs;
    private readonly string? _shortfall;
    private readonly List<string> _warnings;

    public NetworkFiles(
        Draft folder,
        NetworkJob job,
        RunSettings settings,
        RunResult result,
        OutputChoice outputs,
        int threads
    )
    {
        _folder = folder;
        _outputs = outputs;
        _threads = threads;
        _analysis = (NetworkAnalysis?)result.Analysis;

        // A stored analysis may hold more than is asked for now, or lack the pairs.
        if (_analysis is not null && !outputs.NeedsPrecision() && !job.NeedsTests(settings, result.State))
            _analysis = _analysis with { Cofactors = null };
        if (AnalysesAgain(job, outputs))
        {
            job = job.WithObservedPairs();
            var run = new SolverRun(job, settings, new LocalHost(threads));
            _analysis = (NetworkAnalysis?)run.Analyse(result.State, withPrecision: true).Analysis;
        }

        _adjustment = new Adjustment(
            job.Variables,
            settings,
            result.State,
            _analysis,
            ScalingOf(outputs.Precision),
            threads: threads
        )
        {
            KeepsAmbiguous = outputs.Ambiguous == AmbiguousChoice.Keep,
        };
        _shortfall = Summary.Shortfall(settings, result.State) ?? _adjustment.Reservation?.Reason;
        Network.ResultUnit = ShownUnit.For(Network, outputs.Units);
        _warnings = _adjustment.Warnings(FlagWording.Instance);
        if (outputs.Has(OutputFile.Relative))
            _pairs = new RelativePrecision(_adjustment, _analysis!.Pairs, outputs.Tolerance);
        foreach (string finding in new[] { _pairs?.Failure, _pairs?.Doubt }.OfType<string>())
            _warnings.Add($"At 95 %, {finding}; {RunFiles.Relative} marks them.");
    }

    private Network Network => _adjustment.Network;

    private string Title => _outputs.Title ?? string.Join(", ", Network.Files.Take(FilesInTitle));

    /// <summary>Whether pairs are wanted of a run that had none, so that this process must factorise.</summary>
    public static bool AnalysesAgain(Job job, OutputChoice outputs) =>
        outputs.Has(OutputFile.Relative) && job is NetworkJob { Network.ListedPairs: null };

    /// <summary>All but the summary, which it returns.</summary>
    public Summary Write()
    {
        WriteTables();
        var gis = new GisFiles(Network, _outputs);
        gis.Write(_folder, _adjustment, _pairs, _shortfall);
        _warnings.AddRange(gis.Warnings);
        bool showsMap = Network.MapCopy is not null && _outputs.Has(OutputFile.Map, OutputFile.Report);
        MapFiles? map = showsMap ? new MapFiles(_adjustment, _threads) : null;
        if (_outputs.Has(OutputFile.Map))
            map!.Write(_folder, _shortfall);
        _warnings.AddRange(map?.Warnings ?? []);
        if (CadFiles.AreAmong(_outputs))
            _warnings.AddRange(new CadFiles(Network, _outputs).Write(_folder, _adjustment, Title, _shortfall));

        var summary = new Summary(
            _adjustment.Settings,
            _adjustment.State,
            _adjustment.Fit,
            _adjustment.DegreesOfFreedom,
            _adjustment.Defect,
            _adjustment.SigmaRatio,
            _warnings
        )
        {
            Reservation = _adjustment.Reservation,
        };
        NetworkDetails.AddTo(summary, _adjustment, _pairs);
        gis.AddTo(summary);
        map?.AddTo(summary);
        if (_outputs.Has(OutputFile.Report))
            WriteReport(summary, map);
        return summary;
    }

    private static PrecisionScaling? ScalingOf(PrecisionChoice? choice) =>
        choice switch
        {
            PrecisionChoice.APriori => PrecisionScaling.Never,
            PrecisionChoice.APosteriori => PrecisionScaling.Always,
            _ => null,
        };

    private void WriteTables()
    {
        PointColumns columns =
            (_outputs.Has(OutputFile.Precision) ? PointColumns.Precision : PointColumns.None)
            | (_outputs.Has(OutputFile.Shifts) ? PointColumns.Shifts : PointColumns.None);
        if (_outputs.Has(OutputFile.Points) || columns != PointColumns.None)
            WritePoints(columns);
        if (_outputs.Has(OutputFile.Residuals))
            WriteTable(RunFiles.Residuals, new ResidualsTable(_adjustment));
        if (_pairs is not null)
            WriteTable(RunFiles.Relative, new RelativeTable(Network, _pairs));
    }

    private void WritePoints(PointColumns columns)
    {
        WriteTable(RunFiles.Points, new PointsTable(_adjustment, columns, _shortfall));
        if (_adjustment.AmbiguousPoints is not { Length: > 0 and int count })
            return;
        WriteTable(RunFiles.Ambiguous, new AmbiguousTable(_adjustment));
        string inPoints = _adjustment.KeepsAmbiguous
            ? "the one that fits best"
            : "none, unless --ambiguous keep is given";
        _warnings.Add($"{RunFiles.Ambiguous} has the places of {count:N0} point(s). {RunFiles.Points} has {inPoints}.");
    }

    private void WriteTable(string file, ITable table) =>
        AtomicFile.WriteCsv(_folder[file], csv => csv.Table(table, _threads));

    private void WriteReport(Summary summary, MapFiles? map)
    {
        RunReport report = summary.Report(Title) with { AddParcels = map?.Section };

        // A plan has no fit.
        if (Network.Rules.IsPlan)
            report = report with { Figures = summary.FurtherFigures };
        AtomicFile.Write(_folder[RunFiles.Report], stream =>
            report.WriteNetwork(stream, _adjustment, _pairs, _threads)
        );
    }
}
