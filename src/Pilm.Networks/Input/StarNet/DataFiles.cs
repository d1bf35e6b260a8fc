using static Pilm.Networks.Input.StarNet.DataLine;

namespace Pilm.Networks.Input.StarNet;

/// <summary>Reads data files line by line into a draft.</summary>
internal sealed class DataFiles
{
    public static readonly string[] OfStations = ["C", "CH", "P", "PH", "E", "EH"];
    public static readonly string[] OfSights = "A B D V DV M BM SS L DB DN DM DE TB T TE".Split(' ');
    public static readonly string[] OfVectors = ["G0", "G1", "G2", "G3"];

    private readonly SurveyDraft _draft;
    private readonly Project _project;
    private readonly JobFolder _folder;
    private readonly InlineOptions _options;
    private readonly ShotWriter _writer;
    private readonly StationRecords _stations;
    private readonly SightRecords _sights;
    private readonly VectorRecords _vectors;
    private readonly HashSet<string> _open = [];

    public DataFiles(SurveyDraft draft, Project project, JobFolder folder)
    {
        (_draft, _project, _folder) = (draft, project, folder);
        _options = new InlineOptions(project);
        _writer = new ShotWriter(draft, project);
        _stations = new StationRecords(draft, project);
        _sights = new SightRecords(draft, project, _writer);
        _vectors = new VectorRecords(draft, project);
    }

    /// <summary>Those at the first record.</summary>
    public Modes? FirstModes { get; private set; }

    /// <summary>Each file begins with the project's modes.</summary>
    public void Read(IEnumerable<string> paths)
    {
        foreach (string path in paths)
        {
            Read(path, _project.Modes);
            _sights.EndFile();
        }
        _vectors.Finish();
        _sights.WriteSideShots();
        _writer.Finish();
    }

    // An included file inherits the modes, and its own options end with it.
    private void Read(string path, Modes modes)
    {
        byte file = _draft.AddFile(path);
        _open.Add(path);
        using var lines = new LineReader(new InputFile(path, _draft.Options, _draft.Findings));
        while (lines.Read())
        {
            if (Of(lines.Line) is not { } line || (modes.IsOff && InlineOptions.NameOf(line) != InlineOptions.Data))
                continue;
            try
            {
                modes = Read(line with { File = file, Number = lines.Number }, modes, path);
            }
            catch (FormatException fault)
            {
                _draft.Problem(file, lines.Number, fault.Message);
            }
        }
        _open.Remove(path);
    }

    private Modes Read(DataLine line, Modes modes, string path)
    {
        if (InlineOptions.NameOf(line) == InlineOptions.Include)
            Include(InlineOptions.TextOf(line), path, modes);
        else if (line.Code[0] == '.')
            return _options.Apply(line, modes);
        else
            ReadRecord(line, modes);
        return modes;
    }

    private void Include(string name, string parent, Modes modes)
    {
        string path = _folder.Find(name, parent) ?? throw Fault(JobFolder.Lacks(name));
        if (_open.Contains(path))
            throw Fault($"{UserText.Quote(name)} would include itself.");
        Read(path, modes);
    }

    private void ReadRecord(DataLine line, Modes modes)
    {
        FirstModes ??= modes;
        _draft.Rows.Instruments.Use(line.File, line.Number, modes.Instrument.Name);
        if (OfSights.Contains(line.Code))
            _sights.Read(line, modes);
        else if (OfStations.Contains(line.Code))
            _stations.Read(line, modes);
        else if (OfVectors.Contains(line.Code))
            _vectors.Read(line, modes);
        else
            throw Fault($"{UserText.Quote(line.Code)} is no record that is supported. A comment begins with #.");
    }
}
