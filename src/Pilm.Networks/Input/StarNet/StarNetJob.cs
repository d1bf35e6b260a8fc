using Pilm.Networks.Input.Csv;

namespace Pilm.Networks.Input.StarNet;

/// <summary>A project with its data files, or data files without one.</summary>
internal sealed class StarNetJob
{
    // Enough to outvote a title, and to get past a long heading of comments.
    private const int LinesJudged = 20;
    private const int CharactersJudged = 1 << 16;

    private readonly string _folder;
    private readonly JobFolder _files;
    private readonly InputOptions _options;
    private readonly string[] _data;
    private readonly ProjectFile? _project;

    // Of the files that were scanned: those that others include, and whether any has a sight in space.
    private readonly HashSet<string> _included = [];
    private bool _isInSpace;

    /// <param name="path">One that <see cref="IsAt"/> has recognised.</param>
    /// <param name="options">How to read it.</param>
    public StarNetJob(string path, InputOptions options)
    {
        bool isFolder = InputDisk.HasFolder(path);
        _folder = isFolder ? path : Path.GetDirectoryName(path)!;
        _files = new JobFolder(_folder);
        _options = options;
        string[] all = [.. NamesIn(_folder).Select(name => Path.Combine(_folder, name))];
        bool isData = !isFolder && !IsProject(path);
        string[] projects = isFolder || isData ? Array.FindAll(all, IsProject) : [path];
        ProjectFile[] files = Array.ConvertAll(projects, each => new ProjectFile(new(each, options, new Findings())));

        // A data file means what its project says.
        if (isData)
            files = Array.FindAll(files, file => Lists(file, Path.GetFileName(path)));
        if (files.Length > 1)
            throw new InputException(
                $"{path}: there are several projects: {string.Join(", ", files.Select(NameOf))}. Name one of them."
            );
        _project = files.FirstOrDefault();
        _data =
            isData ? [path]
            : _project is null ? Array.FindAll(all, IsData)
            : ListedIn(_project);
        if (_project is not null)
            return;
        Array.ForEach(_data, Scan);
        if (isFolder)
            _data = [.. _data.Where(each => !_included.Contains(each)).DefaultIfEmpty(_data[0])];

        static string NameOf(ProjectFile file) => Path.GetFileName(file.File.Path);
    }

    private CsvSource? Weights => _project is null ? CsvSources.WeightsIn(_folder is "" ? "." : _folder) : null;

    /// <summary>By its content: a project, a data file, or a folder that holds either.</summary>
    public static bool IsAt(string path) =>
        (InputDisk.HasFolder(path) ? InputDisk.FilesIn(path) : [path]).Any(each => IsProject(each) || IsData(each));

    /// <summary>Every file that it reads.</summary>
    public string[] Paths()
    {
        if (_project is not null)
            Array.ForEach(_data, Scan);
        string?[] paths = [_project?.File.Path, .. _data, .. _included, Weights?.Path];
        return [.. paths.OfType<string>().Distinct()];
    }

    /// <summary>Last of all files, since a side shot must know the other points.</summary>
    /// <param name="draft">With the projection and the geoid that the user has named, which prevail.</param>
    public void AddTo(SurveyDraft draft)
    {
        if (draft.System is { Grid: null })
            throw new InputException($"For Star*Net's files, {_options.Wording.Projection} must be a map projection.");
        DefaultWeights? weights = Weights is { } source ? new DefaultWeights(source, _options) : null;
        Project project = _project is null
            ? Project.Assumed(draft, weights, _isInSpace ? DataFormat.Space : DataFormat.Plane)
            : Project.Read(_project, draft);
        var files = new DataFiles(draft, project, _files);
        files.Read(_data);
        weights?.Take(draft.Findings);

        Modes modes = _project is null ? files.FirstModes ?? project.Modes : project.Modes;
        var unit = ShownUnit.OfLength(modes.Metres);
        draft.Rules = draft.Rules with
        {
            Unit =
                unit == ShownUnit.Foot ? LengthUnit.Ft
                : unit == ShownUnit.SurveyFoot ? LengthUnit.Usft
                : LengthUnit.M,
            HasOwnScale = true,
            DatumAdvice = "Check the observations, and fix enough coordinates with !.",
            FreeNetworkAdvice = "a ! after coordinates fixes them",
        };
        if (_project is null)
            draft.Findings.Warnings.Add(
                $"There is no project for {string.Join(", ", _data.Select(Path.GetFileName))}. Its records begin "
                    + $"in {unit.Symbol} and {(modes.IsGon ? "gon" : "degrees")}, with "
                    + $"{(modes.IsEastFirst ? "east before north" : "north before east")} and angles as "
                    + $"{(modes.IsBacksightFirst ? "from-at-to" : "at-from-to")}. The options .UNITS and .ORDER choose."
            );
    }

    private static IEnumerable<string> NamesIn(string folder) =>
        InputDisk
            .FilesIn(folder is "" ? "." : folder)
            .Select(path => Path.GetFileName(path))
            .Order(StringComparer.Ordinal);

    // Whatever its encoding. A pipe has no length, and a file that cannot be opened is no part of the job.
    private static DataLine[] FirstLines(string path)
    {
        try
        {
            if (InputDisk.LengthOf(path) == 0)
                return [];
            using var reader = new StreamReader(TextFile.Open(path, long.MaxValue));
            var start = new char[CharactersJudged];
            string text = new string(start, 0, reader.ReadBlock(start)).Replace("\0", "", StringComparison.Ordinal);
            return [.. text.Split('\n', '\r').Select(line => DataLine.Of(line)).OfType<DataLine>().Take(LinesJudged)];
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            return [];
        }
    }

    private static bool IsProject(string path) =>
        FirstLines(path).Any(line => line.Code.Equals(ProjectFile.Adjustment, StringComparison.OrdinalIgnoreCase));

    private static bool IsData(string path)
    {
        // A table whose points are called A, B, C and D looks like records.
        if (Path.GetExtension(path).ToUpperInvariant() is ".CSV" or ".TSV")
            return false;
        DataLine[] lines = FirstLines(path);
        return lines.Length > 0 && 2 * lines.Count(IsKnown) >= lines.Length;

        static bool IsKnown(DataLine line) =>
            InlineOptions.NameOf(line) is not null
            || DataFiles.OfSights.Concat(DataFiles.OfStations).Concat(DataFiles.OfVectors).Contains(line.Code);
    }

    private string? Find(Setting entry, ProjectFile project) => _files.Find(entry.Value.Trim('"'), project.File.Path);

    // Whether or not it is in use there.
    private bool Lists(ProjectFile project, string name) =>
        project[ProjectFile.FileList].Exists(entry => Find(entry, project) == Path.Combine(_folder, name));

    private string[] ListedIn(ProjectFile project)
    {
        List<string> paths = [];
        foreach (Setting entry in project.DataFiles)
        {
            string path = Find(entry, project)
                ?? throw project.File.Fatal(entry.Line, JobFolder.Lacks(entry.Value.Trim('"')));
            if (paths.Contains(path))
                throw project.File.Fatal(entry.Line, "this file is listed twice.");
            if (paths.Count == SurveyDraft.MaxFiles)
                throw project.File.Fatal(entry.Line, $"there are more files than the limit of {SurveyDraft.MaxFiles}.");
            paths.Add(path);
        }
        return paths.Count > 0 ? [.. paths] : throw project.File.Fatal(1, "the project has no data file in use.");
    }

    private void Scan(string path)
    {
        List<string> names = [];
        using (var lines = new LineReader(new InputFile(path, _options, new Findings())))
        {
            while (lines.Read())
            {
                bool mayTell = lines.Line.TrimStart().StartsWith('.') || (_project is null && !_isInSpace);
                if (!mayTell || DataLine.Of(lines.Line) is not { Fields: var fields } line)
                    continue;
                if (InlineOptions.NameOf(line) == InlineOptions.Include)
                    names.Add(InlineOptions.TextOf(line));
                _isInSpace |=
                    line.Code is "V" or "DV"
                    || (
                        line.Code is "M" or "BM" or "DM" or "T"
                        && fields.Length > 0
                        && Shot.IsInSpace(Weight.Spread(fields.AsSpan(1)))
                    );
            }
        }
        foreach (string name in names.Distinct().Take(SurveyDraft.MaxFiles))
        {
            if (_included.Count < SurveyDraft.MaxFiles && _files.Find(name, path) is { } child && _included.Add(child))
                Scan(child);
        }
    }
}
