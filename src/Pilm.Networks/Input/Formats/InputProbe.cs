namespace Pilm.Networks.Input.Formats;

/// <summary>As much of an input as it takes to tell its format.</summary>
/// <param name="Path">A file or a folder.</param>
/// <param name="Head">See <see cref="TextFile.Head"/>. Empty for a folder.</param>
internal sealed record InputProbe(string Path, string Head)
{
    public bool IsFolder => Directory.Exists(Path);

    public static InputProbe Of(string path) => new(path, File.Exists(path) ? TextFile.Head(path) : "");
}
