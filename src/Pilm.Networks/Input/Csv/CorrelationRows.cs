using System.Text;

namespace Pilm.Networks.Input.Csv;

/// <summary>Consecutive rows with one <c>group</c> are correlated; each lists its coefficients with the rows after it.</summary>
internal sealed class CorrelationRows(CsvTable table, NetworkDraft draft)
{
    private readonly HashSet<string> _seen = [];
    private readonly List<double[]> _rows = [];
    private readonly CsvNumbers _numbers = new();
    private string _name = "";
    private int _first,
        _firstLine;

    /// <summary>Takes the table's current row, which is about to become the draft's next observation.</summary>
    public void Add(int groupPlace, int correlationsPlace)
    {
        string name = table.Text(groupPlace);
        if (name != _name)
        {
            Close();
            (_name, _first, _firstLine) = (name, draft.Observations.Count, table.Line);
            if (name != "" && !_seen.Add(name))
                table.Problem($"the rows of the group {Findings.Quote(name)} must stand together.");
        }

        string[] cells = table.Text(correlationsPlace).Split(' ', StringSplitOptions.RemoveEmptyEntries);
        if (name != "")
            _rows.Add(Array.ConvertAll(cells, Coefficient));
        else if (cells.Length > 0)
            table.Problem("correlations need a group.");
    }

    public void Close()
    {
        string? cause =
            _rows.Where((row, index) => index + row.Length >= _rows.Count).Any()
                ? "a row lists more correlations than there are rows after it in its group."
            : _rows.Any(row => row.Length > 0)
                ? draft.Correlate(_first, _rows.Count, (i, j) => j - i - 1 < _rows[i].Length ? _rows[i][j - i - 1] : 0)
            : null;
        if (cause is not null)
            draft.Findings.Problem(table.Path, _firstLine, cause);
        _rows.Clear();
    }

    private double Coefficient(string cell)
    {
        if (_numbers.Parse(Encoding.UTF8.GetBytes(cell), table.Line, out double value) is not { } cause)
            return value;
        table.Problem($"the correlation {Findings.Quote(cell)} {cause}");
        return 0;
    }
}
