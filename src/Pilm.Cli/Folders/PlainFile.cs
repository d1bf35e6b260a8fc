using System.Text;

namespace Pilm.Cli.Folders;

/// <summary>Looks at what lies in an output folder, without disturbing a program that has it open.</summary>
internal static class PlainFile
{
    // Enough for a table's header and its first rows.
    private const int HeadBytes = 1 << 14;

    // As many as Linux follows.
    private const int MaxLinks = 40;

    /// <summary>False for a link, a folder, a pipe or an empty file, none of which the tool leaves behind.</summary>
    public static bool IsAt(string path) => new FileInfo(path) is { Exists: true, LinkTarget: null, Length: > 0 };

    public static Stream Open(string path) =>
        new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

    /// <summary>A character for each of its first bytes. Empty if it is no plain file.</summary>
    public static string Head(string path)
    {
        if (!IsAt(path))
            return "";
        using Stream file = Open(path);
        var head = new byte[HeadBytes];
        return Encoding.Latin1.GetString(head, 0, file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false));
    }

    /// <summary>The same place, without any link on the way.</summary>
    public static string RealPath(string path)
    {
        int linksLeft = MaxLinks;
        return Walk(Directory.GetCurrentDirectory(), Path.GetFullPath(path));

        // A step at a time, because a link's ".." starts from where the link really lies.
        string Walk(string start, string route)
        {
            string root = Path.GetPathRoot(route) ?? "";
            string place = root == "" ? start : root;
            foreach (string step in route[root.Length..].Split(Path.DirectorySeparatorChar))
            {
                string next = Path.GetFullPath(Path.Join(place, step));
                place = new FileInfo(next).LinkTarget is { } target && linksLeft-- > 0 ? Walk(place, target) : next;
            }
            return place;
        }
    }
}
