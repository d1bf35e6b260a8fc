using System.Text;

namespace Pilm.Networks.Input.Csv;

/// <summary>
/// Consecutive rows with one <c>group</c> are correlated. Each lists its coefficients with the rows after it.
/// </summary>
internal sealed class CorrelationRows(CsvTable table, NetworkDraft draft, int firstOfFile)
{
    private readonly HashSet<string> _seen = [];
    private readonly List<double[]> _rows = [];
    private readonly CsvNumbers _numbers = new();
    private string _name = "";
    private int _firstObservation;
    private int _firstLine;

    /// <summary>Takes the table's current row, which becomes the file's observation at this index.</summary>
    public void Add(int index, int groupColumn, int correlationsColumn)
    {
        if (_name == "" && table[groupColumn].IsEmpty && table[correlationsColumn].IsEmpty)
            return;
        string name = table.Text(groupColumn);
        if (name != _name)
        {
            CloseGroup();
            OpenGroup(name, firstOfFile + index);
        }
        string[] cells = table.Text(correlationsColumn).Split(' ', StringSplitOptions.RemoveEmptyEntries);
        if (name != "")
            _rows.Add(Array.ConvertAll(cells, ParseCoefficient));
        else if (cells.Length > 0)
            table.Problem("correlations need a group.");
    }

    public void CloseGroup()
    {
        if (Correlate() is { } cause)
            draft.Findings.Problem(table.Path, _firstLine, cause);
        _rows.Clear();
    }

    private void OpenGroup(string name, int firstObservation)
    {
        _name = name;
        _firstObservation = firstObservation;
        _firstLine = table.Line;
        if (name != "" && !_seen.Add(name))
            table.Problem($"the rows of the group {UserText.Quote(name)} must stand together.");
    }

    private string? Correlate()
    {
        if (_rows.Index().Any(row => row.Index + row.Item.Length >= _rows.Count))
            return "a row lists more correlations than there are rows after it in its group.";
        if (_rows.All(row => row.Length == 0))
            return null;
        return draft.Correlate(_firstObservation, _rows.Count, CoefficientOf);
    }

    private double CoefficientOf(int earlier, int later)
    {
        double[] listed = _rows[earlier];
        int position = later - earlier - 1;
        return position < listed.Length ? listed[position] : 0;
    }

    private double ParseCoefficient(string cell)
    {
        string? cause = _numbers.Parse(Encoding.UTF8.GetBytes(cell), table.Line, out double value);
        if (cause is null)
            return value;
        table.Problem($"the correlation {UserText.Quote(cell)} {cause}");
        return 0;
    }
}
