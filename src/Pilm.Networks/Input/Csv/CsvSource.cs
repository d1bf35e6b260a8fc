namespace Pilm.Networks.Input.Csv;

/// <summary>Where the text of one table comes from: a file, or a program's memory.</summary>
internal sealed class CsvSource
{
    private readonly byte[]? _text;

    private CsvSource(string path, string title, byte[]? text)
    {
        Path = path;
        Title = title;
        _text = text;
    }

    /// <summary>Stands before the line in a message.</summary>
    public string Path { get; }

    /// <summary>What a sentence calls it.</summary>
    public string Title { get; }

    public bool Exists => _text is not null || File.Exists(Path);

    /// <summary>Nobody sees the header of a table in memory, so its rows count from 1.</summary>
    public int FirstLine => _text is null ? 1 : 0;

    public static CsvSource InMemory(string name, byte[] utf8) => new(name, $"the table of {name}", utf8);

    /// <summary>A file that the user has named.</summary>
    public static CsvSource Named(string path) =>
        File.Exists(path)
            ? new CsvSource(path, System.IO.Path.GetFileName(path), text: null)
            : throw new InputException($"{path}: no such file.");

    /// <summary>The file of this name in any case. It need not exist.</summary>
    public static CsvSource InFolder(string folder, string name) => new(Find(folder, name), name, text: null);

    public ArraySegment<byte> ReadUtf8(InputOptions options, Findings findings) =>
        _text ?? TextFile.ReadUtf8(Path, options, findings);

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
