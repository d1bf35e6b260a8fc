namespace Pilm.Networks.Input.StarNet;

/// <summary>One line of a project file.</summary>
internal sealed record Setting(int Line, string Key, string Value);

/// <summary>The settings of a project file, by their sections.</summary>
internal sealed class ProjectFile
{
    public const string Adjustment = "[Adjustment]";
    public const string FileList = "[DataFileList]";

    // Star*Net writes some 400.
    private const int MaxLines = 100_000;

    private readonly Dictionary<string, List<Setting>> _sections = new(StringComparer.OrdinalIgnoreCase);

    public ProjectFile(InputFile file)
    {
        File = file;
        List<Setting> section = [];
        using var lines = new LineReader(file);
        while (lines.Read())
        {
            if (lines.Number > MaxLines)
                throw file.Fatal(lines.Number, $"the project has more lines than the limit of {MaxLines:N0}.");
            ReadOnlySpan<char> line = lines.Line.Trim();
            if (line is ['[', .., ']'])
                section = _sections.TryAdd(line.ToString(), []) ? this[line.ToString()] : [];
            else if (line is [not ('#' or '*'), ..])
                section.Add(SettingIn(line, lines.Number));
        }
    }

    public InputFile File { get; }

    /// <summary>The data files in use, which have odd numbers.</summary>
    public IEnumerable<Setting> DataFiles =>
        this[FileList].Where(entry => Read(entry with { Value = entry.Key }, DataLine.NumberIn) % 2 == 1);

    public List<Setting> this[string section] => _sections.GetValueOrDefault(section) ?? [];

    public Setting? Find(string key) => this[Adjustment].Find(setting => setting.Key == key);

    /// <summary>Of the adjustment. A <see cref="FormatException"/> is refused with the setting's line.</summary>
    public T Get<T>(string key, T usual, Func<string, T> parse) => Find(key) is { } found ? Read(found, parse) : usual;

    public double Number(string key, double usual) => Get(key, usual, DataLine.NumberIn);

    public bool IsOn(string key) => Get(key, false, value => InlineOptions.Choice(value, "0", "1") == "1");

    public T Read<T>(Setting setting, Func<string, T> parse)
    {
        try
        {
            return parse(setting.Value);
        }
        catch (FormatException fault)
        {
            throw Refusal(setting, fault.Message);
        }
    }

    public InputException Refusal(Setting setting, string cause) =>
        File.Fatal(setting.Line, $"{UserText.Quote(setting.Key)}: {cause}");

    private static Setting SettingIn(ReadOnlySpan<char> line, int number)
    {
        int end = line.IndexOfAny(' ', '\t') is >= 0 and int blank ? blank : line.Length;
        return new Setting(number, line[..end].ToString().ToLowerInvariant(), line[end..].Trim().ToString());
    }
}
