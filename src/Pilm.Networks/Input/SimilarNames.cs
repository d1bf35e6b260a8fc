using System.Text;
using System.Text.RegularExpressions;

namespace Pilm.Networks.Input;

/// <summary>Finds the ids that others may be slips of, in time proportional to their number.</summary>
internal sealed partial class SimilarNames(IdTable ids)
{
    // The search takes the square of a name's length, and nobody types a longer one.
    private const int MaxTypedLength = 40;

    private const int MaxFound = 3;

    // This code page has no Latin letter with an accent, so .NET writes the plain letter in its place.
    private static readonly Encoding NoAccents = TextFile.EncodingNamed("iso-8859-8");

    /// <summary>For each id, the form that all its spellings share.</summary>
    public string[] Keys { get; } = [.. Enumerable.Range(0, ids.Count).Select(index => KeyOf(ids[index]))];

    /// <summary>
    /// For each of these ids, the first few others from which a character more, less, other or elsewhere sets it apart.
    /// </summary>
    public int[][] CloseTo(int[] suspects)
    {
        // Two such names are the same once each has lost at most one character.
        Dictionary<string, List<int>> owners = [];
        foreach (string stem in suspects.SelectMany(suspect => StemsOf(Keys[suspect])))
            owners.TryAdd(stem, []);
        for (int index = 0; index < Keys.Length && owners.Count > 0; index++)
        {
            foreach (string stem in StemsOf(Keys[index]))
            {
                if (owners.GetValueOrDefault(stem) is { Count: <= MaxFound } found && !found.Contains(index))
                    found.Add(index);
            }
        }
        return Array.ConvertAll(suspects, suspect =>
            StemsOf(Keys[suspect])
                .SelectMany(stem => owners[stem])
                .Where(other => other != suspect)
                .Distinct()
                .Order()
                .Take(MaxFound)
                .ToArray()
        );
    }

    private static IEnumerable<string> StemsOf(string key)
    {
        if (key.Length is 0 or > MaxTypedLength)
            yield break;
        yield return key;
        for (int at = 0; at < key.Length && key.Length > 1; at++)
            yield return key.Remove(at, 1);
    }

    private static string KeyOf(string id)
    {
        string key = AccentedLetter().Replace(FullWidth.ToAscii(id), WithoutAccent).ToLowerInvariant();
        key = LetterAsZero().Replace(Accent().Replace(key, ""), "0");
        return Padding().Replace(key, "");
    }

    private static string WithoutAccent(Match letter)
    {
        string nearest = NoAccents.GetString(NoAccents.GetBytes(letter.Value));
        return nearest == "?" ? letter.Value : nearest;
    }

    [GeneratedRegex(@"[\u00C0-\u024F]")]
    private static partial Regex AccentedLetter();

    [GeneratedRegex(@"\p{IsCombiningDiacriticalMarks}")]
    private static partial Regex Accent();

    [GeneratedRegex("(?<=[0-9])o")]
    private static partial Regex LetterAsZero();

    // Marks between a letter and what follows, leading zeros, and the decimal that a table library adds to a number.
    [GeneratedRegex(@"(?<=\p{L})[\s._-]+|(?<=[0-9])[\s._-]+(?=\p{L})|(?<=^|\p{L}[\s._-]*)0+(?=[0-9])|(?<=^[0-9]+)\.0$")]
    private static partial Regex Padding();
}
