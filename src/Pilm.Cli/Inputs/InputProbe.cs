using Pilm.Networks.Input;

namespace Pilm.Cli.Inputs;

/// <summary>As much of an input as it takes to tell its format.</summary>
/// <param name="Path">A file or a folder.</param>
/// <param name="Head">
/// The visible ASCII characters at the start of a file, which passes over byte-order marks, the zero bytes of
/// UTF-16 and white space. Empty for a folder.
/// </param>
internal sealed record InputProbe(string Path, string Head)
{
    // More than any white space in front of a file's first word.
    private const int HeadBytes = 4096;

    public bool IsFolder => Directory.Exists(Path);

    public static InputProbe Of(string path)
    {
        if (!File.Exists(path))
            return new InputProbe(path, "");
        using FileStream stream = TextFile.Open(path);
        var bytes = new byte[HeadBytes];
        int count = stream.Read(bytes);
        IEnumerable<char> characters = bytes.Take(count).Select(part => (char)part);
        return new InputProbe(path, string.Concat(characters.Where(c => char.IsBetween(c, '!', '~'))));
    }
}
