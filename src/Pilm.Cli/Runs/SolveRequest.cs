using System.Text.Json;
using Pilm.Cli.Results;
using Pilm.Cluster.Wire;
using Pilm.Jobs;
using Pilm.Networks;

namespace Pilm.Cli.Runs;

/// <summary>
/// All that <c>solve</c> was asked. It lies in the output folder until the input is safe in the store.
/// </summary>
internal sealed record SolveRequest(
    InputSource Input,
    RunSettings Settings,
    OutputChoice Outputs,
    int Version = SolveRequest.NewestVersion
)
{
    /// <summary>
    /// Version 1 lacks the geoid, the projection, the refraction and the use of Vscale. Version 2 lacks the earlier
    /// result, the pairs, their tolerance and the choice of precision. Version 3 lacks the mean height, the frames
    /// and the unit of the results. Version 4 lacks the map, the further unknowns, the plan and the title.
    /// </summary>
    public const int NewestVersion = 5;

    private const int FramesVersion = 4;

    /// <summary>Tells the input and the outputs what each needs to know of the other.</summary>
    public static SolveRequest For(InputSource input, RunSettings settings, OutputChoice outputs)
    {
        outputs = outputs with { Title = outputs.Title ?? NameOf(input.Path) };
        if (input.Pairs is not null)
            outputs = outputs.Including(OutputFile.Relative);
        return new SolveRequest(
            input with
            {
                WantsPairs = outputs.Has(OutputFile.Relative),
                Units = outputs.Units,
            },
            settings,
            outputs
        );
    }

    public static SolveRequest Read(string path)
    {
        try
        {
            SolveRequest? request = JsonSerializer.Deserialize(File.ReadAllText(path), StoredJson.Default.SolveRequest);
            if (
                request is
                {
                    Version: >= 1 and <= NewestVersion,
                    Input.Path: not null,
                    Settings: not null,
                    Outputs.Files: not null
                }
            )
                return request.Version < FramesVersion ? request.WithEarlierDefaults() : request;
        }
        catch (JsonException)
        {
            // Reported below, like a request with a part missing.
        }
        throw new InputException(
            $"{path} is damaged, or from a later release. Start again with pilm solve --overwrite."
        );
    }

    /// <summary>Refuses an input that the chosen files cannot be written for.</summary>
    public Job ReadJob(int threads, CancellationToken interrupted)
    {
        try
        {
            return ResultFiles.Check(Input.Read(Settings, threads, interrupted), Outputs);
        }
        catch (InputException) when (Version < FramesVersion && Input.Encoding is null)
        {
            // The release that stored the request read such files in this code page.
            return (this with { Input = Input with { Encoding = "windows-1252" } }).ReadJob(threads, interrupted);
        }
    }

    public void Write(Stream stream)
    {
        // The run may be resumed from another working directory.
        PlainJson.Write(this with { Input = Input.WithFullPaths() }, stream);
    }

    private static string NameOf(string path) =>
        Directory.Exists(path)
            ? new DirectoryInfo(Path.GetFullPath(path)).Name
            : Path.GetFileNameWithoutExtension(path);

    // The release that stored it had these, and the run must reach that release's answer.
    private SolveRequest WithEarlierDefaults() =>
        this with
        {
            Input = Input with { Frames = MixedFrames.AsWritten, NeglectsCurvature = true },
        };
}
