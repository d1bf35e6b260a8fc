using Pilm.Cli.Folders;
using Pilm.Cli.Results;
using Pilm.Cli.Terminal;

namespace Pilm.Cli.Runs;

/// <summary>A run's output folder, locked for as long as this lives.</summary>
internal sealed class RunFolder : IDisposable
{
    public const string RunName = "run";

    private readonly OwnedFolder _files;

    // The names under which this command keeps its working files.
    private readonly List<string> _taken = [];

    private StoreContent _store;

    private RunFolder(string path) => _files = new OwnedFolder(path, "run", RunTraces.UnlistedResults);

    public string Path => _files.Path;

    public string ResumeCommand => $"pilm resume {Screen.AsArgument(Path)}";

    public bool HoldsRun => Holds(RunFiles.Store) || Holds(RunFiles.Iterations) || RunFiles.Results.Any(Holds);

    /// <summary>Of the files with a result's name that are someone else's.</summary>
    public IEnumerable<string> Warnings =>
        RunFiles
            .Results.Where(_files.IsForeign)
            .Select(file =>
                $"{file} is no result of this run. Someone else wrote or changed it, so it is left as it is."
            );

    public string this[string file] => _files[file];

    /// <param name="path">The folder.</param>
    /// <param name="input">Null if the job comes from a cluster.</param>
    /// <param name="overwrite">Whether an unfinished run there may be discarded.</param>
    public static RunFolder ForNewRun(string path, InputSource? input, bool overwrite) =>
        Open(path, folder => folder.ObjectionTo(input) ?? folder.ObjectionToNewRun(overwrite));

    public static RunFolder ForResume(string path)
    {
        if (!HoldsAny(path, RunFiles.Store, RunFiles.Request))
        {
            throw new InputException(
                $"{path} holds no run to resume: there is no {RunFiles.Store}. Start one with pilm solve."
            );
        }
        return Open(path, folder =>
            folder._store == StoreContent.Foreign ? $"{folder[RunFiles.Store]} is not the store of a run." : null
        );
    }

    public static bool HoldsAny(string folder, params string[] files) =>
        files.Any(file => File.Exists(System.IO.Path.Combine(folder, file)));

    public bool Holds(string file) => _files.Holds(file);

    /// <summary>Refuses before any work is done if someone else's file is in the way.</summary>
    public void CheckRoom(string[] results)
    {
        _files.CheckRoom(results);
        if (Holds(RunFiles.Iterations) && !RunTraces.IsIterationLog(this[RunFiles.Iterations]))
            throw new InputException(OwnedFolder.InTheWay(this[RunFiles.Iterations]));
    }

    /// <summary>
    /// The results that lie here and are not asked for stay if they are current, and are written anew if not.
    /// </summary>
    /// <param name="asked">What the user asks for.</param>
    /// <param name="status">Of the run before it is resumed.</param>
    /// <param name="earlier">The outputs that the run has stored.</param>
    /// <param name="unlisted">The subject of the results in a folder without a ledger, if it is known.</param>
    public ResultPlan PlanResume(ResultPlan asked, Status? status, OutputChoice earlier, string? unlisted = null)
    {
        string? found = _files.HadLedger ? _files.Subject : unlisted;
        if (found is not null && found == asked.SubjectIn(status))
            return asked with { KeepsOthers = true };

        // points.csv keeps its columns, as far as the run remembers them.
        IEnumerable<string> remembered = earlier.Files.Select(RunFiles.Of);
        var others = Enum.GetValues<OutputFile>().Where(output => !remembered.Contains(RunFiles.Of(output)));
        IEnumerable<OutputFile> present = earlier
            .Files.Concat(others)
            .Where(output => !asked.Files.Contains(RunFiles.Of(output)) && _files.Owns(RunFiles.Of(output)));
        return asked.Renewing([.. present]);
    }

    public void MakeWayForRequest() => MakeWay([], [RunFiles.Request]);

    /// <summary>Sets aside the results that the plan outdates.</summary>
    public void MakeWayForResults(ResultPlan plan) =>
        MakeWay(plan.KeepsOthers ? plan.Files : RunFiles.Results, [RunFiles.Iterations]);

    public void MakeWayForRun()
    {
        // Nothing shows that it ever was a store, so it is kept.
        if (_store == StoreContent.NoDatabase)
            File.Move(this[RunFiles.Store], this[$"{RunFiles.Store}.damaged-{DateTime.Now:yyyyMMdd-HHmmss}"]);
        MakeWay(RunFiles.Results, [RunFiles.Iterations, .. RunFiles.OfStore]);
    }

    /// <summary>Leaves the folder as this command found it, unless new results have been published.</summary>
    public void Undo()
    {
        foreach (string file in _taken)
            File.Delete(this[file]);
        _taken.Clear();
        _files.PutBack();
    }

    public Draft NewDraft() => _files.NewDraft();

    public void Publish(string? subject)
    {
        _files.Publish(RunFiles.Summary, subject);
        _taken.Clear();
    }

    public void Dispose() => _files.Dispose();

    private static RunFolder Open(string path, Func<RunFolder, string?> objection)
    {
        var folder = new RunFolder(path);
        try
        {
            folder._store = RunTraces.ContentOf(folder[RunFiles.Store]);
            return objection(folder) is { } problem ? throw new InputException(problem) : folder;
        }
        catch
        {
            folder.Dispose();
            throw;
        }
    }

    private void MakeWay(string[] results, string[] workingFiles)
    {
        _files.SetAside([.. results.Where(_files.Owns), .. workingFiles]);
        _taken.AddRange(workingFiles);
    }

    private string? ObjectionTo(InputSource? input)
    {
        if (input is null)
            return null;

        // The lock file shows through any link or other spelling of the same folder.
        bool isInputFolder = HoldsAny(input.Path, FolderLock.FileName);
        if (isInputFolder && Directory.EnumerateFiles(Path, "*.csv").Any())
            return $"{Path} is the input folder, and the results would replace its points.csv. Choose another folder.";

        string?[] named = [input.Path, input.Pairs, input.Geoid, input.Projection, input.Map?.Path];
        string[] listed = Directory.Exists(input.Path) ? Directory.GetFiles(input.Path) : [];
        return named.Concat(listed).Where(File.Exists).FirstOrDefault(IsOwnResult!) is { } result
            ? $"The input {result} is a result in {Path}, which this run would replace. "
                + "Copy it elsewhere, or choose another folder."
            : null;
    }

    private bool IsOwnResult(string path)
    {
        var real = new FileInfo(PlainFile.RealPath(path));
        return HoldsAny(real.DirectoryName!, FolderLock.FileName)
            && RunFiles.Results.Any(file =>
                file.Equals(real.Name, StringComparison.OrdinalIgnoreCase)
                && File.GetLastWriteTimeUtc(this[file]) == real.LastWriteTimeUtc
                && _files.Owns(file)
            );
    }

    private string? ObjectionToNewRun(bool overwrite)
    {
        string store = this[RunFiles.Store];
        bool isUnreadable = _store is StoreContent.Damaged or StoreContent.NoDatabase;
        bool hadRun =
            _files.HadLedger || Holds(RunFiles.Request) || RunTraces.IsIterationLog(this[RunFiles.Iterations]);
        if (_store == StoreContent.Foreign || new FileInfo(store).LinkTarget is not null || (isUnreadable && !hadRun))
            return OwnedFolder.InTheWay(store);
        if (overwrite)
            return null;
        if (isUnreadable)
            return $"{store} is damaged. Add --overwrite to start again.";
        if (!Holds(RunFiles.Request) && _store != StoreContent.UnfinishedRun)
            return null;
        return $"{Path} holds an unfinished run. Continue it with {ResumeCommand}, or add --overwrite to discard it.";
    }
}
