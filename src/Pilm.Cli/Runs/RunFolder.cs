using Pilm.Cli.Terminal;
using Pilm.Cluster.Storage;

namespace Pilm.Cli.Runs;

/// <summary>An output folder, locked for as long as this lives.</summary>
internal sealed class RunFolder : IDisposable
{
    public const string RunName = "run";

    // How each system reports that another process holds a file.
    private const int LinuxWouldBlock = 11;
    private const int MacWouldBlock = 35;
    private const int WindowsSharingViolation = unchecked((int)0x80070020);

    private readonly FileStream _lock;
    private readonly bool _isNew;

    private RunFolder(string path)
    {
        if (path == "" || File.Exists(path))
            throw new InputException($"The output folder '{path}' is not a folder.");
        Path = path;
        _isNew = !Directory.Exists(path);
        try
        {
            Directory.CreateDirectory(path);

            // The system drops the lock when the process dies, however it dies.
            _lock = new FileStream(
                this[RunFiles.Lock],
                FileMode.OpenOrCreate,
                FileAccess.Write,
                FileShare.None,
                bufferSize: 0,
                FileOptions.DeleteOnClose
            );
        }
        catch (IOException error) when (error.HResult is LinuxWouldBlock or MacWouldBlock or WindowsSharingViolation)
        {
            throw new InputException($"{path} is in use by another run. Wait for it, or choose another folder.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"{path} cannot be written to: {error.Message}", error);
        }
    }

    public string Path { get; }

    public string ResumeCommand => $"pilm resume {Screen.AsArgument(Path)}";

    public string this[string file] => System.IO.Path.Combine(Path, file);

    /// <summary>Refuses a folder where a new run would destroy anything but a finished run's results.</summary>
    public static RunFolder ForNewRun(string path, string? input, bool overwrite)
    {
        var folder = new RunFolder(path);
        if (folder.Objection(input, overwrite) is not { } objection)
            return folder;
        folder.Dispose();
        throw new InputException(objection);
    }

    public static RunFolder ForExperiment(string path) =>
        Holds(path, [RunFiles.Summary, RunFiles.Store])
            ? throw new InputException($"{path} holds a run. Choose another folder for the experiment.")
            : new RunFolder(path);

    public static RunFolder ForResume(string path) =>
        Holds(path, [RunFiles.Store, RunFiles.Request])
            ? new RunFolder(path)
            : throw new InputException(
                $"{path} holds no run to resume: there is no {RunFiles.Store}. Start one with pilm solve."
            );

    public bool Holds(params string[] anyOf) => Holds(Path, anyOf);

    public void DeleteResults()
    {
        foreach (string file in RunFiles.Results)
            File.Delete(this[file]);
    }

    public void DeleteRun()
    {
        DeleteResults();
        string[] files = [RunFiles.Iterations, $"{RunFiles.Store}-wal", $"{RunFiles.Store}-shm", RunFiles.Store];
        foreach (string file in files)
            File.Delete(this[file]);
    }

    public void Dispose()
    {
        _lock.Dispose();
        if (_isNew && !Directory.EnumerateFileSystemEntries(Path).Any())
            Directory.Delete(Path);
    }

    private static bool Holds(string folder, string[] anyOf) =>
        anyOf.Any(file => File.Exists(System.IO.Path.Combine(folder, file)));

    private string? Objection(string? input, bool overwrite)
    {
        // The lock file shows through any link or other spelling of the same folder.
        if (input is not null && Holds(input, [RunFiles.Lock]) && Directory.EnumerateFiles(Path, "*.csv").Any())
            return $"{Path} is the input folder, and the results would replace its points.csv. Choose another folder.";
        if (overwrite)
            return null;
        if (Holds(RunFiles.Request) || (Holds(RunFiles.Store) && !HoldsFinishedRun()))
        {
            return $"{Path} holds an unfinished run. "
                + $"Continue it with {ResumeCommand}, or add --overwrite to discard it.";
        }

        bool isOurs = Holds(RunFiles.Store, RunFiles.Iterations);
        if (isOurs || Array.Find(RunFiles.Results, file => Holds(file)) is not { } foreign)
            return null;
        return $"{this[foreign]} was not written by an earlier run, and would be replaced. "
            + "Choose another folder, or add --overwrite.";
    }

    private bool HoldsFinishedRun()
    {
        var database = Database.Sqlite(this[RunFiles.Store]);
        try
        {
            Status? status = Names.Parse<Status>(new RunTable(database).StateOf(RunName) ?? "");
            return status is Status.Converged or Status.TargetReached or Status.Failed;
        }
        catch (StoreUnavailableException)
        {
            return false;
        }
        finally
        {
            database.Close();
        }
    }
}
