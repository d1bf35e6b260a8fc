namespace Pilm.Cli.Folders;

/// <summary>A temporary folder that only this user can enter. What a killed process leaves, the next deletes.</summary>
internal sealed class ScratchFolder : IDisposable
{
    private const string Prefix = "pilm-scratch-";
    private const string LockName = ".lock";

    private readonly FileStream _lock;

    public ScratchFolder()
    {
        DeleteAbandoned();
        Files = new Draft(Directory.CreateTempSubdirectory(Prefix).FullName);

        // The system drops the lock when the process dies. The byte says that it has been taken.
        _lock = new FileStream(Files[LockName], FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0);
        _lock.WriteByte(0);
    }

    public Draft Files { get; }

    public static void DeleteAbandoned()
    {
        var temporary = new DirectoryInfo(Path.GetTempPath());
        foreach (DirectoryInfo folder in temporary.Exists ? temporary.GetDirectories($"{Prefix}*") : [])
            DeleteIfAbandoned(folder);
    }

    public void Dispose()
    {
        _lock.Dispose();
        DeleteIfAbandoned(new DirectoryInfo(Files.Path));
    }

    private static void DeleteIfAbandoned(DirectoryInfo folder)
    {
        string lockPath = Path.Combine(folder.FullName, LockName);
        try
        {
            if (folder.LinkTarget is not null || !PlainFile.IsAt(lockPath))
                return;
            File.Open(lockPath, FileMode.Open, FileAccess.Write, FileShare.None).Dispose();
            folder.Delete(recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It is in use, or another user's.
        }
    }
}
