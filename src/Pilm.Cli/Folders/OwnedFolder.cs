namespace Pilm.Cli.Folders;

/// <summary>
/// An output folder, locked for as long as this lives, in which a command replaces only the files that it wrote and
/// that nobody has changed. Old files are first set aside, so that they can all come back until the new ones are whole.
/// </summary>
internal sealed class OwnedFolder : IDisposable
{
    private readonly FolderLock _lock;
    private readonly string _ledgerPath;
    private readonly Draft _new;
    private readonly Draft _old;
    private readonly Stack<string> _setAside = new();
    private readonly Dictionary<(string File, long Length, DateTime Written), string> _checksums = [];
    private Ledger _ledger;

    /// <param name="path">It is made if need be.</param>
    /// <param name="command">Each has a ledger of its own, since one's output is another's input.</param>
    /// <param name="recognise">Names the command's files in a folder that has no ledger.</param>
    public OwnedFolder(string path, string command, Func<string, IEnumerable<string>> recognise)
    {
        _lock = new FolderLock(path);
        Path = path;
        _ledgerPath = this[$".pilm-{command}.json"];
        _new = new Draft(this[".pilm-new"]);
        _old = new Draft(this[".pilm-old"]);
        try
        {
            Ledger? found = Ledger.Read(_ledgerPath);
            HadLedger = found is not null;
            _ledger = found ?? new Ledger(Ledger.NewestVersion, recognise(path).ToDictionary(file => file, ChecksumOf));

            // What a killed command has left.
            Clear(_new);
            Clear(_old);
        }
        catch
        {
            _lock.Dispose();
            throw;
        }
    }

    public string Path { get; }

    public bool HadLedger { get; }

    /// <inheritdoc cref="Ledger.Subject"/>
    public string? Subject => _ledger.Subject;

    public string this[string file] => System.IO.Path.Combine(Path, file);

    public static string InTheWay(string path) =>
        $"{path} was not written by an earlier run of this command, or has been changed since, so it is not replaced. "
        + "Move or delete it, or choose another folder.";

    /// <summary>Whether anything has that name, even a link that leads nowhere.</summary>
    public bool Holds(string file) => System.IO.Path.Exists(this[file]);

    public bool Owns(string file) =>
        _ledger.Files.TryGetValue(file, out string? written)
        && PlainFile.IsAt(this[file])
        && ChecksumOf(file) == written;

    public bool IsForeign(string file) => Holds(file) && !Owns(file);

    /// <exception cref="InputException">Someone else's file has one of these names.</exception>
    public void CheckRoom(IEnumerable<string> files)
    {
        string[] problems = [.. files.Where(IsForeign).Select(file => InTheWay(this[file]))];
        if (problems.Length > 0)
            throw new InputException(problems);
    }

    /// <summary>The caller vouches that these are the command's own. If one cannot be moved, none is.</summary>
    public void SetAside(IEnumerable<string> files)
    {
        int earlier = _setAside.Count;
        foreach (string file in files.Where(Holds))
        {
            try
            {
                Directory.CreateDirectory(_old.Path);
                File.Move(this[file], _old[file]);
                _setAside.Push(file);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                PutBack(leaving: earlier);
                throw new IOException(
                    $"{this[file]} cannot be replaced: {error.Message.TrimEnd('.')}. "
                        + "Close the program that has it open, and try again. The earlier results are whole.",
                    error
                );
            }
        }

        // The files that stay could no longer be recognised without those.
        if (!HadLedger && _ledger.Files.Count > 0)
            _ledger.Write(_ledgerPath);
    }

    /// <summary>Undoes <see cref="SetAside"/>, the first file last.</summary>
    public void PutBack() => PutBack(leaving: 0);

    public Draft NewDraft()
    {
        Directory.CreateDirectory(_new.Path);
        return _new;
    }

    /// <summary>Moves the draft's files into the folder. What was set aside can then no longer come back.</summary>
    /// <param name="last">The file whose presence says that all are there.</param>
    /// <param name="subject">See <see cref="Subject"/>.</param>
    public void Publish(string last, string? subject = null)
    {
        IEnumerable<string> drafted = new DirectoryInfo(_new.Path).GetFiles().Select(file => file.Name);
        string[] files = [.. drafted.Order(StringComparer.Ordinal).OrderBy(file => file == last)];
        if (Array.Find(files, IsForeign) is { } foreign)
            throw new IOException(InTheWay(this[foreign]));
        SetAside(Enumerable.Reverse(files));

        var listed = _ledger.Files.Where(entry => Holds(entry.Key)).ToDictionary();
        foreach (string file in files)
            listed[file] = Ledger.ChecksumOf(_new[file]);
        _ledger = new Ledger(Ledger.NewestVersion, listed, subject);
        _ledger.Write(_ledgerPath);
        _setAside.Clear();
        foreach (string file in files)
            File.Move(_new[file], this[file]);
    }

    public void Dispose()
    {
        using (_lock)
        {
            Clear(_new);
            Clear(_old);
        }
    }

    private static void Clear(Draft draft)
    {
        if (Directory.Exists(draft.Path))
            Directory.Delete(draft.Path, recursive: true);
    }

    private void PutBack(int leaving)
    {
        while (_setAside.Count > leaving)
        {
            string file = _setAside.Pop();
            if (!Holds(file))
                File.Move(_old[file], this[file]);
        }
    }

    // A large result is read once, however often it is asked about.
    private string ChecksumOf(string file)
    {
        var info = new FileInfo(this[file]);
        var key = (file, info.Length, info.LastWriteTimeUtc);
        return _checksums.TryGetValue(key, out string? known) ? known : _checksums[key] = Ledger.ChecksumOf(this[file]);
    }
}
