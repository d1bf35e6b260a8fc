namespace Pilm;

/// <summary>The input or the options are wrong. Each problem is a whole sentence that says where and why.</summary>
internal sealed class InputException(IReadOnlyList<string> problems)
    : Exception(string.Join(Environment.NewLine, problems.Select(OneLine.Of)))
{
    public InputException(string problem)
        : this([problem]) { }

    public IReadOnlyList<string> Problems { get; } = [.. problems.Select(OneLine.Of)];

    /// <summary>The line of a position in a text, counted from 1, whatever its line ends.</summary>
    public static int LineAt(ReadOnlySpan<byte> text, int position)
    {
        ReadOnlySpan<byte> before = text[..position];
        return 1 + Math.Max(before.Count((byte)'\n'), before.Count((byte)'\r'));
    }
}
