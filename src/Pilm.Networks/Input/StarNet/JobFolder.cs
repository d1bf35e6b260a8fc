namespace Pilm.Networks.Input.StarNet;

/// <summary>Finds the files that a job names, as Windows would. None lies outside the job's folder.</summary>
internal sealed class JobFolder(string folder)
{
    public static string Lacks(string name) => $"the job's folder has no file {UserText.Quote(name)}. Copy it there.";

    /// <summary>Null if there is none. A path of another machine is taken by as much of its end as is there.</summary>
    /// <param name="name">As it was written.</param>
    /// <param name="parent">The file that names it.</param>
    public string? Find(string name, string parent)
    {
        // Deeper than any job's folders.
        const int MaxSteps = 16;
        string[] steps = name.Split(['\\', '/'], StringSplitOptions.RemoveEmptyEntries);
        int last = Array.FindLastIndex(steps, step => step is "." or ".." || step.AsSpan().ContainsAny(":*?"));
        steps = [.. steps.Skip(last + 1).TakeLast(MaxSteps)];
        string[] starts = [Path.GetDirectoryName(parent)!, folder];
        return Enumerable
            .Range(0, steps.Length)
            .SelectMany(skipped => starts.Select(start => Path.Combine([start, .. steps[skipped..]])))
            .Select(InAnyCase)
            .FirstOrDefault(path => path is not null);
    }

    private static string? InAnyCase(string path)
    {
        if (InputDisk.HasFile(path))
            return path;
        string within = Path.GetDirectoryName(path) is [_, ..] named ? named : ".";
        return InputDisk.HasFolder(within) && InputDisk.FilesIn(within, Path.GetFileName(path)) is [var only]
            ? Path.Combine(Path.GetDirectoryName(path)!, Path.GetFileName(only))
            : null;
    }
}
