using System.Globalization;
using System.Text.RegularExpressions;

namespace Pilm.Networks;

/// <summary>One thing that is wrong with an input.</summary>
public sealed partial class InputProblem
{
    private readonly string _sentence;

    internal InputProblem(string sentence, string?[] paths)
    {
        _sentence = sentence;
        Cause = sentence;

        // A path may hold anything, so the search for the place's end begins behind it.
        int pathLength = paths
            .Where(path => path is not null && sentence.StartsWith(path, StringComparison.Ordinal))
            .Max(path => path?.Length)
            ?? 0;
        Match place = RestOfPlace().Match(sentence, pathLength);
        Group line = place.Groups["line"];
        if (!place.Success || (pathLength == 0 && !line.Success))
            return;

        File = sentence[..(pathLength + place.Groups["file"].Length)];
        Cause = sentence[(pathLength + place.Length)..];

        // The header of a table in memory is line 0, and no entry of the user's.
        if (line.Success && line.Value != "0")
            Line = int.Parse(line.Value, CultureInfo.InvariantCulture);
    }

    /// <summary>The file or folder, or the table of a built network. Null if no single one is at fault.</summary>
    public string? File { get; }

    /// <summary>
    /// The line, or the number of a built network's entry, counted from 1. Null if no single one is at fault.
    /// </summary>
    public int? Line { get; }

    /// <summary>What is wrong, in English. The words may change with any release.</summary>
    public string Cause { get; }

    /// <summary>As <c>file:line: cause</c>.</summary>
    public override string ToString() => _sentence;

    // A quote after a blank opens the user's own text, which is no place.
    [GeneratedRegex(@"\G(?<file>(?:(?! ').)*?)(?::(?<line>[0-9]{1,9}))?: ")]
    private static partial Regex RestOfPlace();
}
