namespace Pilm.Cli.Folders;

/// <summary>Keeps other commands out of a folder. A folder that it made, and that stayed empty, goes with it.</summary>
internal sealed class FolderLock : IDisposable
{
    public const string FileName = "run.lock";

    // How each system reports that another process holds a file.
    private const int LinuxWouldBlock = 11;
    private const int MacWouldBlock = 35;
    private const int WindowsSharingViolation = unchecked((int)0x80070020);

    private readonly string _folder;
    private readonly bool _isNew;
    private readonly FileStream _lock;

    public FolderLock(string folder)
    {
        if (folder == "" || File.Exists(folder))
            throw new InputException($"The output folder '{folder}' is not a folder.");
        string path = Path.Combine(folder, FileName);
        if (new FileInfo(path) is { LinkTarget: not null } or { Exists: true, Length: > 0 })
            throw new InputException(OwnedFolder.InTheWay(path));
        _folder = folder;
        _isNew = !Directory.Exists(folder);
        try
        {
            Directory.CreateDirectory(folder);

            // The system drops the lock when the process dies, however it dies.
            _lock = new FileStream(
                path,
                FileMode.OpenOrCreate,
                FileAccess.Write,
                FileShare.None,
                bufferSize: 0,
                FileOptions.DeleteOnClose
            );
        }
        catch (IOException error) when (error.HResult is LinuxWouldBlock or MacWouldBlock or WindowsSharingViolation)
        {
            throw new InputException($"{folder} is in use by another run. Wait for it, or choose another folder.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"{folder} cannot be written to: {error.Message}", error);
        }
    }

    public void Dispose()
    {
        _lock.Dispose();
        if (_isNew && !Directory.EnumerateFileSystemEntries(_folder).Any())
            Directory.Delete(_folder);
    }
}
