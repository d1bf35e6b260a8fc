using System.Text.RegularExpressions;
using Pilm.Bundle;
using Pilm.Cli.Inputs;
using Pilm.Cluster.Storage;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.Formats;
using Pilm.Networks.Jobs;

namespace Pilm.Cli.Runs;

/// <summary>
/// The files that a request names, as a cluster gets them. Each option's files lie in a made-up folder, so that the
/// same input is the same upload wherever it lies.
/// </summary>
internal sealed partial class Upload
{
    // Nothing else in a message looks like it.
    private const string Marker = "pilm-upload-";
    private const string InputFolder = Marker + "input";

    // Of the stored job. They are low, since a job that seems too large is refused.
    private const int BytesOfRow = 40;
    private const int BytesOfBundleRow = 16;
    private const int MarkupPerByte = 10;
    private const int SampleBytes = 1 << 16;

    private readonly List<UploadedFile> _files = [];
    private readonly string _typedInput;
    private readonly InputSource _source;

    /// <exception cref="InputException">A file is missing, or cannot be opened.</exception>
    public Upload(InputSource input)
    {
        _typedInput = input.Path;
        bool isBundle = input.IsBundle();
        InputPart[] parts = isBundle
            ? [new InputPart(input.Path)]
            : [.. InputFormats.Of(input.Path, FlagWording.Instance).PartsOf(input.Path)];
        string[] names = Array.ConvertAll(parts, part => Add(InputFolder, part));
        _source = input with
        {
            Path = Directory.Exists(input.Path) ? InputFolder : names[0],
            Geoid = AddNamed("geoid", input.Geoid),
            Projection = AddProjection(input),
            StartFrom = AddNamed("start", input.StartFrom is { } start ? EarlierResult.SourceAt(start).Path : null),
            Pairs = AddNamed("pairs", input.Pairs is { } pairs ? CsvSource.Named(pairs).Path : null),
            Map = input.Map is { } map
                ? map with
                {
                    Path = map.Files().ConvertAll(file => AddNamed("map", file))[0]!,
                }
                : null,
        };

        int bytesOfRow = isBundle ? BytesOfBundleRow : BytesOfRow;
        long bytes = parts.Where(part => part.IsRead).Sum(part => JobBytesOf(part.Path, bytesOfRow));
        Expected = new JobSize(isBundle ? BundleJob.FormatName : NetworkJob.FormatName, bytes);
    }

    /// <summary>The job that the files will give, by the look of them.</summary>
    public JobSize Expected { get; }

    /// <summary>A node's message, for someone who has not sent the files.</summary>
    public static string WithoutFolders(string problem) => MadeUpFolder().Replace(problem, "");

    public void Write(Stream stream) => UploadFormat.Write(stream, _source, [.. _files]);

    /// <summary>A node's message, with the paths that the user has given.</summary>
    public string AsTyped(string problem)
    {
        // A node on Windows joins folder and name in its own way.
        problem = MadeUpFolder().Replace(problem, folder => $"{folder.Value[..^1]}/");
        foreach (UploadedFile file in _files.OrderByDescending(file => file.Name.Length))
            problem = problem.Replace(OneLine.Of(file.Name), file.Path, StringComparison.Ordinal);
        return problem.Replace(InputFolder, _typedInput, StringComparison.Ordinal);
    }

    // A table is judged by the rows in its middle, so that long ids and columns of remarks do not count.
    private static long JobBytesOf(string path, int bytesOfRow)
    {
        using Stream file = TextFile.Open(path, long.MaxValue);
        if (TextFile.IsWorkbook(TextFile.StartOf(path)))
            return file.Length;
        if (TextFile.Head(path).StartsWith('<'))
            return file.Length / MarkupPerByte;

        var sample = new byte[Math.Min(file.Length, SampleBytes)];
        file.Position = (file.Length - sample.Length) / 2;
        int rows = InputException.LineAt(sample, file.ReadAtLeast(sample, sample.Length, throwOnEndOfStream: false));
        return file.Length * rows / Math.Max(1, sample.Length) * bytesOfRow;
    }

    [GeneratedRegex(Marker + @"[a-z]+[/\\]")]
    private static partial Regex MadeUpFolder();

    private string? AddProjection(InputSource input)
    {
        if (input.Projection is not { } name || File.Exists(name))
            return AddNamed("projection", input.Projection);

        // Whatever is no code is refused here, and so no path leaves.
        ProjectionFile.Find(name, new InputOptions(input.Encoding));
        return name;
    }

    private string? AddNamed(string option, string? path) =>
        path is null ? null : Add(Marker + option, new InputPart(path));

    // Returns its name.
    private string Add(string folder, InputPart part)
    {
        using Stream file = TextFile.Open(part.Path, long.MaxValue);
        long length = part.IsRead ? file.Length : Math.Min(file.Length, InputPart.HeadBytes);
        _files.Add(new UploadedFile($"{folder}/{Path.GetFileName(part.Path)}", part.Path, length));
        return _files[^1].Name;
    }
}
