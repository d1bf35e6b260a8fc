namespace Pilm.Networks.Input.Csv;

/// <summary>Where the text of one table comes from: a file, a program's memory, or a table of another form.</summary>
/// <param name="Path">Stands before the line in a message.</param>
/// <param name="Title">What a sentence calls it.</param>
/// <param name="Open">The text may depend on which columns are wanted, as that of a sheet does.</param>
internal sealed record CsvSource(string Path, string Title, Func<InputFile, Column[], Utf8Text> Open)
{
    public bool Exists { get; private init; } = true;

    public int FirstLine { get; private init; } = 1;

    /// <summary>A program's numbers are in the units that the library's documentation gives.</summary>
    public bool IsInMemory => FirstLine == 0;

    /// <summary>Nobody sees the header of a table in memory, so its rows count from 1.</summary>
    public static CsvSource InMemory(string name, byte[] utf8) =>
        new(name, $"the table of {name}", (_, _) => Utf8Text.Of(utf8)) { FirstLine = 0 };

    /// <summary>A file that the user has named.</summary>
    public static CsvSource Named(string path) =>
        InputDisk.HasFile(path)
            ? OfFile(path, System.IO.Path.GetFileName(path))
            : throw new InputException($"{path}: no such file.");

    /// <summary>The file of this name in any case. It need not exist.</summary>
    public static CsvSource InFolder(string folder, string name) => OfFile(Find(folder, name), name);

    public static CsvSource Absent(string path) =>
        new(path, path, (_, _) => Utf8Text.Of(ArraySegment<byte>.Empty)) { Exists = false };

    private static CsvSource OfFile(string path, string title) =>
        new(path, title, (file, _) => Utf8File.Open(file)) { Exists = InputDisk.HasFile(path) };

    private static string Find(string folder, string name)
    {
        string exact = System.IO.Path.Combine(folder, name);
        if (InputDisk.HasFile(exact))
            return exact;
        string[] others = InputDisk.FilesIn(folder, name);
        if (others.Length > 1)
            throw new InputException($"{folder}: several files could be {name}. Keep one.");
        return others.FirstOrDefault(exact);
    }
}
