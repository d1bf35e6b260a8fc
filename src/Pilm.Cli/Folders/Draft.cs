namespace Pilm.Cli.Folders;

/// <summary>Where new files are written until all of them are whole.</summary>
internal sealed record Draft(string Path)
{
    public string this[string file] => System.IO.Path.Combine(Path, file);
}
