using System.Text.RegularExpressions;

namespace Pilm.Cli.Folders;

/// <summary>
/// Recognises the tool's files in a folder without a ledger, as earlier releases left them: by how they begin, and by
/// being no newer than the file that the command wrote last.
/// </summary>
internal static class Unlisted
{
    public const string Page = @"\A<!DOCTYPE html>(?s:.*)<title>PilmAkka: ";

    // Copying a folder gives its files new times, in any order, and some file systems count in steps of this length.
    private static readonly TimeSpan Leeway = TimeSpan.FromSeconds(2);

    public static bool Begins(string path, string pattern) =>
        Regex.IsMatch(PlainFile.Head(path), pattern, RegexOptions.CultureInvariant);

    public static bool IsNoNewer(string path, params string[] writtenLast) =>
        File.GetLastWriteTimeUtc(path) <= writtenLast.Max(File.GetLastWriteTimeUtc) + Leeway;
}
