using Microsoft.Win32.SafeHandles;

namespace Pilm.Networks.Input;

/// <summary>
/// The readers' only way to files. A node confines it to copies of what a client has sent, so that no name in a request
/// is ever a path on that machine.
/// </summary>
internal static class InputDisk
{
    private static readonly AsyncLocal<IReadOnlyDictionary<string, string>?> Copies = new();

    /// <summary>For this step, and the threads that it starts, no other file exists.</summary>
    /// <param name="copies">Where each file really lies, by its folder, a forward slash and its name.</param>
    /// <param name="read">The step.</param>
    public static T ConfinedTo<T>(IReadOnlyDictionary<string, string> copies, Func<T> read)
    {
        Copies.Value = copies;
        try
        {
            return read();
        }
        finally
        {
            Copies.Value = null;
        }
    }

    public static bool Has(string path) => Copies.Value is null ? Path.Exists(path) : HasFile(path) || HasFolder(path);

    public static bool HasFile(string path) => Copies.Value?.ContainsKey(KeyOf(path)) ?? File.Exists(path);

    public static bool HasFolder(string path) =>
        Copies.Value is null ? Directory.Exists(path) : FilesIn(path).Length > 0;

    /// <summary>Their paths, in no order.</summary>
    public static string[] FilesIn(string folder) =>
        Copies.Value is { } copies
            ? [.. copies.Keys.Where(path => Path.GetDirectoryName(path) == folder)]
            : Directory.GetFiles(folder);

    /// <summary>Those that have this name, in any case.</summary>
    public static string[] FilesIn(string folder, string name) =>
        Copies.Value is null
            ? Directory.GetFiles(folder, name, new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive })
            : Array.FindAll(FilesIn(folder), path =>
                name.Equals(Path.GetFileName(path), StringComparison.OrdinalIgnoreCase)
            );

    public static long LengthOf(string path) => new FileInfo(PlaceOf(path)).Length;

    // A spreadsheet holds the file that it shows open for writing.
    public static FileStream Open(string path) =>
        new(PlaceOf(path), FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

    public static DateTime WrittenAt(SafeFileHandle file) => File.GetLastWriteTimeUtc(file);

    /// <summary>An empty file without a name, which vanishes with the process however that ends.</summary>
    public static FileStream OpenScratch()
    {
        string path = Path.GetTempFileName();
        var scratch = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);
        File.Delete(path);
        return scratch;
    }

    private static string KeyOf(string path) => path.Replace(Path.DirectorySeparatorChar, '/');

    private static string PlaceOf(string path) =>
        Copies.Value is { } copies ? copies.GetValueOrDefault(KeyOf(path)) ?? throw new FileNotFoundException() : path;
}
