using System.Runtime.InteropServices;

namespace Pilm.Networks.Input.Csv;

/// <summary>Consecutive rows with one <c>group</c>. Each lists its coefficients with the rows after it.</summary>
/// <param name="name">In UTF-8.</param>
/// <param name="first">The index of its first observation in the network.</param>
/// <param name="line">That of its first row.</param>
internal sealed class GroupRows(byte[] name, int first, int line)
{
    private readonly List<double> _coefficients = [];

    // Where those of each row start, and where the last end.
    private readonly List<int> _starts = [0];

    public ReadOnlySpan<byte> Name => name;

    public int Line => line;

    private int Count => _starts.Count - 1;

    public void AddRow(ReadOnlySpan<double> coefficients)
    {
        _coefficients.AddRange(coefficients);
        _starts.Add(_coefficients.Count);
    }

    public void AddRows(GroupRows rest)
    {
        for (int row = 0; row < rest.Count; row++)
            AddRow(rest.ListedOn(row));
    }

    /// <summary>Once it has all its rows. Returns what is wrong, or null.</summary>
    public string? AddTo(GroupList groups)
    {
        for (int row = 0; row < Count; row++)
        {
            if (row + ListedOn(row).Length >= Count)
                return "a row lists more correlations than there are rows after it in its group.";
        }
        return _coefficients.Count == 0 ? null : groups.Correlate(first, Count, CoefficientOf);
    }

    private Span<double> ListedOn(int row) => CollectionsMarshal.AsSpan(_coefficients)[_starts[row].._starts[row + 1]];

    private double CoefficientOf(int earlier, int later)
    {
        Span<double> listed = ListedOn(earlier);
        int position = later - earlier - 1;
        return position < listed.Length ? listed[position] : 0;
    }
}
