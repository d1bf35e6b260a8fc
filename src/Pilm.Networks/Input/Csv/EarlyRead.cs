namespace Pilm.Networks.Input.Csv;

/// <summary>A file that any thread reads ahead of its turn. What is wrong with it is reported in its turn.</summary>
internal sealed class EarlyRead<T>
    where T : class
{
    private readonly IReadOnlyList<string> _problems = [];
    private readonly List<string> _warnings;

    public EarlyRead(CsvSource source, Func<Findings, T> read)
    {
        var findings = new Findings();
        try
        {
            Result = read(findings);
        }
        catch (InputException refusal)
        {
            _problems = refusal.Problems;
        }
        _warnings = findings.WarningsWithoutFolders([source.Path]);
    }

    /// <summary>Null if it was refused.</summary>
    public T? Result { get; }

    public T? Take(Findings findings)
    {
        findings.Add(_problems);
        findings.Warnings.AddRange(_warnings);
        return Result;
    }
}
