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
    public static string Quote(IdTable ids, IEnumerable<int> points)
    {
        int[] all = [.. points.Distinct().Order()];
        string rest = all.Length > MaxIdsListed ? $" and {all.Length - MaxIdsListed} more" : "";
        return string.Join(", ", all.Take(MaxIdsListed).Select(point => Quote(ids[point]))) + rest;
    }
}
