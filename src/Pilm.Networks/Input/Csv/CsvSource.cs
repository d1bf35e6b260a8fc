namespace Pilm.Networks.Input.Csv;

/// <summary>Where the text of one table comes from: a file, a program's memory, or a table of another form.</summary>
internal sealed class CsvSource
{
    private readonly ReadText _read;

    private CsvSource(string path, string title, ReadText read)
    {
        Path = path;
        Title = title;
        _read = read;
    }

    private delegate ArraySegment<byte> ReadText(Column[] wanted, InputOptions options, Findings findings);

    /// <summary>Stands before the line in a message.</summary>
    public string Path { get; }

    /// <summary>What a sentence calls it.</summary>
    public string Title { get; }

    public bool Exists { get; private init; } = true;

    public int FirstLine { get; private init; } = 1;

    /// <summary>A program's numbers are in the units that the library's documentation gives.</summary>
    public bool IsInMemory => FirstLine == 0;

    /// <summary>Nobody sees the header of a table in memory, so its rows count from 1.</summary>
    public static CsvSource InMemory(string name, byte[] utf8) =>
        new(name, $"the table of {name}", (_, _, _) => utf8) { FirstLine = 0 };

    /// <summary>A file that the user has named.</summary>
    public static CsvSource Named(string path) =>
        File.Exists(path)
            ? OfFile(path, System.IO.Path.GetFileName(path))
            : throw new InputException($"{path}: no such file.");

    /// <summary>The file of this name in any case. It need not exist.</summary>
    public static CsvSource InFolder(string folder, string name) => OfFile(Find(folder, name), name);

    /// <summary>A table whose text depends on which columns are wanted, as that of a sheet does.</summary>
    public static CsvSource Converted(string path, string title, Func<Column[], Findings, ArraySegment<byte>> write) =>
        new(path, title, (wanted, _, findings) => write(wanted, findings));

    public static CsvSource Absent(string path) =>
        new(path, path, (_, _, _) => ArraySegment<byte>.Empty) { Exists = false };

    public ArraySegment<byte> ReadUtf8(Column[] wanted, InputOptions options, Findings findings) =>
        _read(wanted, options, findings);

    private static CsvSource OfFile(string path, string title) =>
        new(path, title, (_, options, findings) => TextFile.ReadUtf8(path, options, findings))
        {
            Exists = File.Exists(path),
        };

    private static string Find(string folder, string name)
    {
        string exact = System.IO.Path.Combine(folder, name);
        if (File.Exists(exact))
            return exact;
        var anyCase = new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive };
        string[] others = Directory.GetFiles(folder, name, anyCase);
        if (others.Length > 1)
            throw new InputException($"{folder}: several files could be {name}. Keep one.");
        return others.FirstOrDefault(exact);
    }
}
