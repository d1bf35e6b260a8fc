using System.Text;
using System.Text.RegularExpressions;

namespace Pilm.Networks.Input;

/// <summary>Ids are compared by their bytes, so one name that is stored in two ways would make two points.</summary>
internal static partial class TwinIds
{
    // A letter and its accents, or the parts of a Hangul syllable.
    private const string InParts = @".[\u0300-\u036F\u3099\u309A]+|[\u1100-\u11FF][\u1160-\u11FF]+";

    private const string StoredOtherwise = "with its accents stored in another way. Copy the one name over the other";

    /// <summary>Each id from <paramref name="firstUnknown"/> on that has a twin, with the rest of a sentence.</summary>
    public static IEnumerable<(int Id, string Cause)> Find(IdTable ids, int firstUnknown, string? encoding)
    {
        int[] foreign = [.. Enumerable.Range(0, ids.Count).Where(id => !Ascii.IsValid(ids.Bytes(id)))];
        ILookup<(string, bool), int> byForm = foreign.ToLookup(id => FormOf(ids[id]));
        foreach (int id in foreign)
        {
            var (outline, isInParts) = FormOf(ids[id]);
            if (id >= firstUnknown && byForm[(outline, !isInParts)].FirstOrDefault(id) is var twin && twin != id)
                yield return (id, $"is likely {UserText.Quote(ids[twin])}, {StoredOtherwise}");

            // A file in UTF-8, among others in the encoding that was named.
            int meant = encoding is null ? id : ids.Find(TextFile.EncodingNamed(encoding).GetBytes(ids[id]));
            if (meant != id && meant >= 0 && Math.Max(id, meant) >= firstUnknown)
                yield return (
                    Math.Max(id, meant),
                    $"shows that one of the files is UTF-8, and not {encoding}. Save all in one encoding"
                );
        }
    }

    private static (string Outline, bool IsInParts) FormOf(string id) =>
        (ForeignLetter().Replace(id, "?"), LetterInParts().IsMatch(id));

    [GeneratedRegex(InParts)]
    private static partial Regex LetterInParts();

    [GeneratedRegex(InParts + @"|\P{IsBasicLatin}")]
    private static partial Regex ForeignLetter();
}
