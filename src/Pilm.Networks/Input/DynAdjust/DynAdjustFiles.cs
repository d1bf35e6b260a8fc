using System.Text.RegularExpressions;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Input.Geoids;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>Reads DynAdjust's station and measurement files, in DNA or DynaML: one, or all of a folder.</summary>
internal sealed partial class DynAdjustFiles(string path, InputOptions options)
{
    // DynAdjust does not scale its standard deviations, and has no refraction.
    private static readonly AdjustmentRules Rules = new()
    {
        PrecisionScaling = PrecisionScaling.Never,
        DoubtsRefraction = false,
        DatumAdvice = "Check the measurements, and hold or observe enough stations.",
        FreeNetworkAdvice = "a station with the constraints CCC would hold it",
    };

    private readonly NetworkDraft _draft = new(new Findings()) { KeepsTargetHeights = true };
    private readonly NamePadding _padding = new();

    [Flags]
    private enum Content
    {
        None = 0,
        Stations = 1,
        Measurements = 2,
        Xml = 4,
    }

    private Findings Findings => _draft.Findings;

    public static bool AreAt(string path) => FilesAt(path).Any(file => file.Content != Content.None);

    public static IEnumerable<InputPart> PartsAt(string path) =>
        FilesAt(path)
            .Select(file => new InputPart(file.Path, IsRead: file.Content != Content.None))
            .Where(part => part.IsRead || CompanionFiles.IsOne(part.Path));

    public Network Read(Geoid? geoid)
    {
        (Source Source, Content Content)[] files = FindFiles();
        foreach (var (other, _) in FilesAt(path).Where(file => file.Content == Content.None))
            CompanionFiles.Check(other, geoid is not null, options.Wording, Findings);

        var ids = new IdTable();
        var frames = new FrameAlignment(ids, options);
        var list = new StationList(ids, frames);
        foreach (var (source, content) in files.Where(file => file.Content.HasFlag(Content.Stations)))
            ReadStations(source, content, list);
        Findings.ThrowIfAnyProblem();
        if (list.Stations.Count == 0)
            throw Findings.Fatal(files[0].Source.Path, 1, "there are no stations.");

        Geographic place = list.Stations[0].Place;
        CoordinateSystem system = frames.ResultAt(place) is null ? CoordinateSystem.Default : frames.Target.System;
        var stations = new PlacedStations(list, system, geoid);
        List<(Source Source, Range Observations)> read = [];
        HashSet<int> orthometricPositions = [];
        foreach (var (source, content) in files.Where(file => file.Content.HasFlag(Content.Measurements)))
        {
            int first = _draft.Observations.Count;
            var measurements = new MeasurementList(stations, _draft, frames, source);
            ReadMeasurements(content, measurements);
            orthometricPositions.UnionWith(measurements.OrthometricPositions);
            RefuseCopy(read, source, first..);
            read.Add((source, first.._draft.Observations.Count));
        }
        frames.Warn(Findings.Warnings);

        string[] paths = Array.ConvertAll(files, file => file.Source.Path);
        Network network = _draft.Finish(stations.Ids, stations.Points, Layout.XYZ, paths, Axes.EastNorth, Rules);
        network.Descriptions = list.Descriptions;
        network.Reference = stations.Reference;
        network.Frame = frames.ResultAt(place);
        network.HeldAxes = stations.HeldAxes;
        network.PointFileStarts =
        [
            .. files.Skip(1).Select(file => list.Origins.Count(origin => origin.Source.Index < file.Source.Index)),
        ];

        var needs = new GeoidNeeds(network, options.Wording)
        {
            IsEllipsoidal = point => list.Stations[point].IsEllipsoidal,
            OrthometricPositions = orthometricPositions,
        };
        if (geoid is null)
            needs.CheckWithoutGeoid();
        else
            needs.CheckGaps(geoid);
        return network;
    }

    private static IEnumerable<(string Path, Content Content)> FilesAt(string path)
    {
        // Editors leave their backups beside a file, and macOS its attributes.
        IEnumerable<string> paths = InputDisk.HasFolder(path)
            ? InputDisk
                .FilesIn(path)
                .Where(file => !Backup().IsMatch(Path.GetFileName(file)))
                .Order(StringComparer.Ordinal)
            : [path];
        return paths.Where(InputDisk.HasFile).Select(file => (file, ContentOf(file)));
    }

    private static Content ContentOf(string file)
    {
        string head = TextFile.Head(file);
        if (head.StartsWith('<') && head.Contains($"<{DynaMlFile.Root}", StringComparison.Ordinal))
        {
            bool onlyMeasurements =
                head.Contains("MeasurementFile", StringComparison.OrdinalIgnoreCase)
                && !head.Contains($"<{DynaMlFile.StationElement}", StringComparison.Ordinal);
            return Content.Xml | Content.Measurements | (onlyMeasurements ? Content.None : Content.Stations);
        }

        // One that has lost its header is still meant, and must not be passed over in silence.
        Match header = DnaHeader().Match(head);
        return (
            header.Success ? header.Groups["sort"].Value : Path.GetExtension(file).TrimStart('.').ToUpperInvariant()
        ) switch
        {
            "STN" => Content.Stations,
            "MSR" => Content.Measurements,
            _ => Content.None,
        };
    }

    [GeneratedRegex(@"^(?:\*.*?)?!#=DNA[0-9.]*(?<sort>STN|MSR)")]
    private static partial Regex DnaHeader();

    [GeneratedRegex(@"^\.|~$|\.bak$", RegexOptions.IgnoreCase)]
    private static partial Regex Backup();

    // Those with stations first.
    private (Source Source, Content Content)[] FindFiles()
    {
        (string Path, Content Content)[] files =
        [
            .. FilesAt(path)
                .Where(file => file.Content != Content.None)
                .OrderBy(file => !file.Content.HasFlag(Content.Stations)),
        ];
        foreach (Content needed in (Content[])[Content.Stations, Content.Measurements])
        {
            if (!Array.Exists(files, file => file.Content.HasFlag(needed)))
                throw new InputException(
                    $"{path}: there are no {Names.Of(needed)}. Name a folder that holds the station and the "
                        + "measurement files."
                );
        }
        if (files.Length > byte.MaxValue)
            throw new InputException($"{path}: there are more than {byte.MaxValue} files. Join some of them.");
        return
        [
            .. files.Select((file, index) => (new Source(file.Path, (byte)index, options, Findings), file.Content)),
        ];
    }

    private void ReadStations(Source source, Content content, StationList list)
    {
        if (content.HasFlag(Content.Xml))
        {
            new DynaMlFile(source).ReadStations(list);
            return;
        }
        using var lines = new DnaLines(source, _padding);
        DnaStations.Read(lines, list, source);
    }

    private void ReadMeasurements(Content content, MeasurementList measurements)
    {
        if (content.HasFlag(Content.Xml))
        {
            new DynaMlFile(measurements.Source).ReadMeasurements(measurements);
            return;
        }
        using var lines = new DnaLines(measurements.Source, _padding);
        new DnaMeasurements(lines, measurements).Read();
    }

    // A folder often holds one survey in both formats, which would count everything twice.
    private void RefuseCopy(List<(Source Source, Range Observations)> earlier, Source source, Range own)
    {
        // The formats round differently, but by far less than this share of a sigma.
        const double SameValue = 0.01;
        Span<Observation> observations = _draft.Observations.Items[own];
        foreach (var (other, range) in earlier)
        {
            Span<Observation> before = _draft.Observations.Items[range];
            bool isCopy = before.Length == observations.Length && before.Length > 0;
            for (int k = 0; isCopy && k < before.Length; k++)
                isCopy =
                    before[k].Kind == observations[k].Kind
                    && before[k].Ends == observations[k].Ends
                    && Math.Abs(before[k].Value - observations[k].Value) <= SameValue * before[k].Sigma;
            if (isCopy)
                source.Problem(1, $"these are the same measurements as in {other.Path}. Keep one of the two files.");
        }
    }
}
