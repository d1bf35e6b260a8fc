namespace Pilm.Networks;

internal static class UserText
{
    // Enough to recognise a cell, and still one line of a terminal.
    private const int MaxQuoted = 60;

    /// <summary>Users' text for a message: short, and without characters that would steer a terminal.</summary>
    public static string Quote(string text)
    {
        string shown = string.Concat(text.Take(MaxQuoted).Select(c => char.IsControl(c) ? '?' : c));
        return text.Length > MaxQuoted ? $"'{shown}...'" : $"'{shown}'";
    }
}
