namespace Pilm.Networks.Input.Csv;

/// <summary>A row of units right below the header, such as <c>,m,m,[mm]</c> or <c>-,m,m,-</c>.</summary>
internal static class UnitsRow
{
    /// <summary>Passes over the next row if it is one, and returns its units by position. Otherwise none.</summary>
    /// <param name="splitter">It stands after the header.</param>
    /// <param name="key">Where the id or the kind stands. No row of data leaves that out.</param>
    /// <param name="others">Where the other wanted columns stand.</param>
    public static string[] Take(CsvSplitter splitter, int key, int[] others)
    {
        var row = new CsvRow();
        if (!new CsvSplitter(splitter.Rest, splitter.Separator).Read(row) || row.Fault is not null || !row.HoldsData)
            return [];
        string[] units = Array.ConvertAll(row.Texts(), cell => cell.Trim('(', ')', '[', ']', '-', '–', ' '));
        bool isUnitsRow =
            units.ElementAtOrDefault(key) is null or ""
            && Array.Exists(others, at => !row[at].IsEmpty)
            && Array.TrueForAll(others, at => ColumnUnits.Of(units.ElementAtOrDefault(at) ?? "") is not null);
        if (!isUnitsRow)
            return [];
        splitter.Read(row);
        return units;
    }
}
