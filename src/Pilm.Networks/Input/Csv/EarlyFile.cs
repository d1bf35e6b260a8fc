namespace Pilm.Networks.Input.Csv;

/// <summary>A file that is loaded ahead of its turn. What is wrong with it is still reported in its turn.</summary>
internal sealed class EarlyFile(CsvSource source, Column[] columns, InputOptions options)
{
    private readonly Findings _findings = new();
    private CsvFile? _file;

    /// <summary>The rows that hold data, or 0 if the file could not be loaded.</summary>
    public int RowCount => _file?.Body.RowCount ?? 0;

    public void Load()
    {
        try
        {
            _file = new CsvFile(source, columns, options, _findings);
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            // Take meets the error again, and then lists it after those of the earlier files.
        }
    }

    public CsvFile Take(Findings findings)
    {
        if (_file is null)
            return new CsvFile(source, columns, options, findings);
        findings.Warnings.AddRange(_findings.Warnings);
        return _file;
    }
}
