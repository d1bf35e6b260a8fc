namespace Pilm;

/// <summary>Keeps an id or a file's name in a message from starting a line, or from steering a terminal.</summary>
internal static class OneLine
{
    public static string Of(string text) => text.Any(IsUnsafe) ? string.Concat(text.Select(Shown)) : text;

    private static bool IsUnsafe(char c) => char.IsControl(c) || c is '\u2028' or '\u2029';

    private static string Shown(char c) =>
        c switch
        {
            '\n' => @"\n",
            '\r' => @"\r",
            _ => IsUnsafe(c) ? "?" : $"{c}",
        };
}
