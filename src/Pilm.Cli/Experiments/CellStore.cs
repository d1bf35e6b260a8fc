using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Pilm.Cli.Folders;
using Pilm.Cli.Runs;
using Pilm.Experiments.Pages;
using Pilm.Experiments.Trials;
using Pilm.Networks.Output;

namespace Pilm.Cli.Experiments;

/// <summary>An experiment's cells/: the rows of each setting that is done, and their design.</summary>
internal sealed partial class CellStore(OwnedFolder folder)
{
    // The rows of version 1 end before the confidence intervals.
    private const int Version = 3;
    private const int FirstVersionWithEditions = 3;

    private readonly string _path = folder["cells"];

    private string StampPath => Path.Combine(_path, "design.txt");

    /// <summary>The number of trials of the experiment that was begun here, if one was.</summary>
    public int? TrialsBegun =>
        File.Exists(StampPath) && int.TryParse(TrialCount().Match(File.ReadAllText(StampPath)).Value, out int trials)
            ? trials
            : null;

    public static string Describe(string design, Edition edition) => $"{design}; {Names.Of(edition)} methods";

    /// <summary>Stored cells are of use only to the design and the edition that made them.</summary>
    /// <returns>The edition to go on with, which is the wanted one unless an earlier release began.</returns>
    public Edition Claim(string design, Edition wanted)
    {
        Edition edition = wanted;
        if (File.Exists(StampPath))
            edition = CheckStamp(Stamp().Match(File.ReadAllText(StampPath)), design, wanted);
        else if (File.Exists(_path) || (Directory.Exists(_path) && Directory.GetFiles(_path, "*.json").Length > 0))
            throw new InputException(OwnedFolder.InTheWay(_path));
        Directory.CreateDirectory(_path);
        string stamp = $"format {Version}: {Describe(design, edition)}\n";
        AtomicFile.Write(StampPath, stream => stream.Write(Encoding.UTF8.GetBytes(stamp)));
        return edition;
    }

    public bool Holds(string cell) => File.Exists(PathOf(cell));

    public void Write(string cell, Row[] rows) =>
        AtomicFile.Write(PathOf(cell), stream => JsonSerializer.Serialize(stream, rows, StoredJson.Default.RowArray));

    public Row[] Read(string cell)
    {
        try
        {
            Row[]? rows = JsonSerializer.Deserialize(File.ReadAllText(PathOf(cell)), StoredJson.Default.RowArray);
            bool isWhole = rows is [_, ..] && rows.All(row => row is { Labels: not null, Figures: not null });
            return isWhole ? rows! : throw new JsonException();
        }
        catch (JsonException)
        {
            throw new InputException($"{PathOf(cell)} is damaged. Delete it, and its trials are run again.");
        }
    }

    [GeneratedRegex(@"\Aformat (?<version>[0-9]+): (?<design>.*)\n\z")]
    private static partial Regex Stamp();

    [GeneratedRegex("[1-9][0-9]{0,4}(?= trials;)")]
    private static partial Regex TrialCount();

    private Edition CheckStamp(Match stamp, string design, Edition wanted)
    {
        if (int.TryParse(stamp.Groups["version"].Value, out int version) && version > Version)
        {
            throw new InputException(
                $"{_path} has format version {version}; this release reads up to version {Version}."
            );
        }
        string begun = stamp.Groups["design"].Value;
        if (begun == (version < FirstVersionWithEditions ? design : Describe(design, Edition.Earlier)))
            return Edition.Earlier;
        if (begun != Describe(design, wanted))
        {
            throw new InputException(
                $"{folder.Path} holds an experiment with other settings. Choose another folder, or delete that one."
            );
        }
        return wanted;
    }

    private string PathOf(string cell) => Path.Combine(_path, $"{cell}.json");
}
