namespace Pilm.Tests.Support;

internal static class Places
{
    private static readonly DirectoryInfo Output = new(AppContext.BaseDirectory);

    public static string Root { get; } = Output.Parent!.Parent!.Parent!.Parent!.Parent!.FullName;

    public static string Program { get; } =
        Path.Combine(
            Root,
            "src",
            "Pilm.Cli",
            "bin",
            Output.Parent!.Name,
            Output.Name,
            OperatingSystem.IsWindows() ? "pilm.exe" : "pilm"
        );

    public static string Village => Path.Combine(Root, "samples", "village");

    public static string Data => Path.Combine(Root, "..", "shared", "data");

    /// <summary>The folder of initdb and pg_ctl.</summary>
    public static string? Postgres => Environment.GetEnvironmentVariable("PILM_TEST_POSTGRES");

    public static string? SeaweedFs => Environment.GetEnvironmentVariable("PILM_TEST_SEAWEEDFS");

    public static string? Chromium => Environment.GetEnvironmentVariable("PILM_TEST_CHROMIUM");
}

/// <summary>A temporary folder.</summary>
internal sealed class Scratch : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("pilm-test-").FullName;

    public string this[string name] => System.IO.Path.Combine(Path, name);

    /// <summary>Writes an input folder, and returns it.</summary>
    public string Network(string points, string observations, string? constraints = null)
    {
        string folder = Directory.CreateDirectory(this["input"]).FullName;
        Write("input/points.csv", points);
        Write("input/observations.csv", observations);
        if (constraints is not null)
            Write("input/constraints.csv", constraints);
        return folder;
    }

    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
