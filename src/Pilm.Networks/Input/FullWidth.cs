namespace Pilm.Networks.Input;

/// <summary>The wide letters and digits that a Chinese or Japanese keyboard types.</summary>
internal static class FullWidth
{
    private const char First = '！';
    private const char Last = '～';

    public static string ToAscii(string text) =>
        text.AsSpan().ContainsAnyInRange(First, Last)
            ? string.Concat(text.Select(c => char.IsBetween(c, First, Last) ? (char)(c - First + '!') : c))
            : text;
}
