namespace Pilm.Networks.Input;

/// <summary>Collects what is wrong with an input, so that the user sees all of it at once.</summary>
internal sealed class Findings
{
    // Beyond this the file is of another sort altogether, and more lines would tell nothing new.
    private const int MaxProblems = 1000;

    private readonly List<string> _problems = [];

    public List<string> Warnings { get; } = [];

    public bool HasProblems => _problems.Count > 0;

    public void Problem(string file, int line, string cause)
    {
        _problems.Add($"{file}:{line}: {cause}");
        if (_problems.Count >= MaxProblems)
            throw new InputException([.. _problems, $"{file}: stopped after {MaxProblems} problems."]);
    }

    /// <summary>Takes over whole sentences that were found elsewhere.</summary>
    public void Add(IEnumerable<string> problems) => _problems.AddRange(problems);

    /// <summary>For a first look at what will be read again, and will give its warnings then.</summary>
    public Findings WithoutWarnings()
    {
        var copy = new Findings();
        copy.Add(_problems);
        return copy;
    }

    public void Warn(string file, int line, string text) => Warnings.Add($"{file}:{line}: {text}");

    /// <summary>Results and the store name the files, but not where they happened to lie.</summary>
    public List<string> WarningsWithoutFolders(string[] paths) =>
        Warnings.ConvertAll(warning =>
            paths.Aggregate(warning, (text, path) =>
                text.Replace(path, Path.GetFileName(path), StringComparison.Ordinal)
            )
        );

    /// <summary>A problem after which the file cannot be read on.</summary>
    public InputException Fatal(string file, int line, string cause) => new([.. _problems, $"{file}:{line}: {cause}"]);

    /// <summary>The problems so far.</summary>
    public InputException Refusal() => new(_problems);

    public void ThrowIfAnyProblem()
    {
        if (HasProblems)
            throw Refusal();
    }
}
