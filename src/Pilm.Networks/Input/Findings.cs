namespace Pilm.Networks.Input;

/// <summary>Collects what is wrong with an input, so that the user sees all of it at once.</summary>
internal sealed class Findings
{
    private const int MostProblems = 1000;
    private const int LongestQuote = 60;

    private readonly List<string> _problems = [];

    public List<string> Warnings { get; } = [];

    public bool HasProblems => _problems.Count > 0;

    /// <summary>Users' text for a message: short, and without characters that would steer a terminal.</summary>
    public static string Quote(string text) =>
        $"'{string.Concat(text.Take(LongestQuote).Select(c => char.IsControl(c) ? '?' : c))}{(text.Length > LongestQuote ? "..." : "")}'";

    public void Problem(string file, int line, string cause)
    {
        _problems.Add($"{file}:{line}: {cause}");
        if (_problems.Count == MostProblems)
            throw new InputException([.. _problems, $"{file}: stopped after {MostProblems} problems."]);
    }

    public void Warn(string file, int line, string text) => Warnings.Add($"{file}:{line}: {text}");

    /// <summary>A problem after which the file cannot be read on.</summary>
    public InputException Fatal(string file, int line, string cause) => new([.. _problems, $"{file}:{line}: {cause}"]);

    public void ThrowIfAnyProblem()
    {
        if (HasProblems)
            throw new InputException(_problems);
    }
}
