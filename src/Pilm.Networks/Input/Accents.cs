using System.Globalization;
using System.Text;

namespace Pilm.Networks.Input;

/// <summary>
/// Takes letters apart as Unicode's form D does. <see cref="string.Normalize()"/> needs ICU, which many servers lack,
/// and does nothing without it.
/// </summary>
internal static class Accents
{
    // Hangul syllables are composed by rule, of a leading consonant, a vowel and perhaps a trailing consonant.
    private const char FirstSyllable = '\uAC00';
    private const char LastSyllable = '\uD7A3';
    private const char FirstLead = '\u1100';
    private const char FirstVowel = '\u1161';
    private const char NoTail = '\u11A7';
    private const int Vowels = 21;
    private const int Tails = 28;

    private static readonly Dictionary<char, (char Letter, char Mark)> Parts = [];
    private static readonly Dictionary<char, int> ClassOfMark = [];

    static Accents()
    {
        using var table = new StreamReader(typeof(Accents).Assembly.GetManifestResourceStream("accents.txt")!);
        while (table.ReadLine() is { } line)
        {
            if (line.StartsWith('#') || line.Split(' ') is not [var code, var combiningClass, var pairs])
                continue;
            var mark = (char)int.Parse(code, NumberStyles.HexNumber, CultureInfo.InvariantCulture);
            ClassOfMark[mark] = int.Parse(combiningClass, CultureInfo.InvariantCulture);
            foreach (char[] pair in pairs.Chunk(2))
                Parts[pair[0]] = (pair[1], mark);
        }
    }

    public static string Decomposed(string text)
    {
        var apart = new StringBuilder();
        foreach (char character in text)
            Append(apart, character);
        return apart.ToString();
    }

    private static void Append(StringBuilder text, char character)
    {
        if (Parts.TryGetValue(character, out var parts))
        {
            Append(text, parts.Letter);
            Append(text, parts.Mark);
        }
        else if (character is >= FirstSyllable and <= LastSyllable)
        {
            var (leadAndVowel, tail) = Math.DivRem(character - FirstSyllable, Tails);
            text.Append((char)(FirstLead + leadAndVowel / Vowels)).Append((char)(FirstVowel + leadAndVowel % Vowels));
            if (tail > 0)
                text.Append((char)(NoTail + tail));
        }
        else
        {
            // Marks above and below a letter may be typed in either order.
            int ownClass = ClassOfMark.GetValueOrDefault(character);
            int at = text.Length;
            while (ownClass > 0 && at > 0 && ClassOfMark.GetValueOrDefault(text[at - 1]) > ownClass)
                at--;
            text.Insert(at, character);
        }
    }
}
