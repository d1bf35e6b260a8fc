namespace Pilm.Networks;

internal static class UserText
{
    // Enough to recognise a cell, and still one line of a terminal.
    private const int MaxQuoted = 60;

    // As many as one warning can hold.
    private const int MaxIdsListed = 200;

    /// <summary>Users' text for a message: short, and without characters that would steer a terminal.</summary>
    public static string Quote(string text)
    {
        string shown = string.Concat(text.Take(MaxQuoted).Select(c => char.IsControl(c) ? '?' : c));
        return text.Length > MaxQuoted ? $"'{shown}...'" : $"'{shown}'";
    }

    /// <summary>The ids of points in the order of the input, cut short if they are many.</summary>
    public static string Quote(IdTable ids, IEnumerable<int> points, int most = MaxIdsListed) =>
        List([.. points.Distinct().Order()], point => Quote(ids[point]), ", ", most);

    /// <summary>The first few, and how many more there are.</summary>
    public static string List<T>(IReadOnlyList<T> items, Func<T, string> textOf, string separator, int most)
    {
        string rest = items.Count > most ? $"{separator}and {items.Count - most} more" : "";
        return string.Join(separator, items.Take(most).Select(textOf)) + rest;
    }
}
