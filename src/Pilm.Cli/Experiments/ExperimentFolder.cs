using Pilm.Cli.Folders;
using Pilm.Cli.Runs;

namespace Pilm.Cli.Experiments;

/// <summary>Where an experiment writes its tables and its page.</summary>
internal static class ExperimentFolder
{
    public const string Page = "experiment.html";

    public static OwnedFolder Open(string path) =>
        RunFolder.HoldsAny(path, RunFiles.Summary, RunFiles.Store)
            ? throw new InputException($"{path} holds a run. Choose another folder for the experiment.")
            : new OwnedFolder(path, "experiment", UnlistedFiles);

    // The page names the tables that were written with it.
    private static IEnumerable<string> UnlistedFiles(string folder)
    {
        string page = Path.Combine(folder, Page);
        if (!Unlisted.Begins(page, Unlisted.Page))
            return [];
        string text = File.ReadAllText(page);
        IEnumerable<string> tables = Directory
            .GetFiles(folder, "*.csv")
            .Where(table => Unlisted.Begins(table, @"\A\w+(,\w+){3,}\n") && Unlisted.IsNoNewer(table, page))
            .Select(table => Path.GetFileName(table))
            .Where(name => text.Contains($"<summary>{name}</summary>", StringComparison.Ordinal));
        return [Page, .. tables];
    }
}
