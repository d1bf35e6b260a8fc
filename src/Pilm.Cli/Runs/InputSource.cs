using Pilm.Api;
using Pilm.Bundle;
using Pilm.Cli.Inputs;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Jobs;
using Pilm.Networks.Preparation;

namespace Pilm.Cli.Runs;

/// <summary>An input and how to read it. Its properties are stored in run.pending.json.</summary>
internal sealed record InputSource(string Path, Unit AngleUnit, string? Encoding, bool RangeBias, bool RangeScale)
{
    /// <summary>The path of a geoid file.</summary>
    public string? Geoid { get; init; }

    /// <summary>An EPSG code, or the path of a .prj file.</summary>
    public string? Projection { get; init; }

    public double? Refraction { get; init; }

    public VscaleUse? Vscale { get; init; }

    /// <summary>Every residual kind and stored format that the tool knows.</summary>
    public static Catalog Catalog() => BundleJob.Register(NetworkJob.Register(new Catalog()));

    public void CheckExists()
    {
        if (!System.IO.Path.Exists(Path))
            throw new InputException($"{Path}: no such file or folder.");
        if (Encoding is not null)
            TextFile.EncodingNamed(Encoding);
    }

    /// <summary>As another working directory would name the same files.</summary>
    public InputSource WithFullPaths() =>
        this with
        {
            Path = System.IO.Path.GetFullPath(Path),
            Geoid = Geoid is null ? null : System.IO.Path.GetFullPath(Geoid),
            Projection = File.Exists(Projection) ? System.IO.Path.GetFullPath(Projection) : Projection,
        };

    public bool IsBundle() => InputFormats.Find(Path) is BalFormat;

    public Job Read(RunSettings settings, int threads = 1)
    {
        CheckExists();
        IInputFormat format = InputFormats.Find(Path) ?? throw InputFormats.Unrecognised(Path);
        bool seeksBlunders = settings.Loss != Loss.None || settings.Snoop;
        var text = new InputOptions(AngleUnit, Encoding)
        {
            Wording = FlagWording.Instance,
            Threads = threads,
            Vscale = Vscale,
        };
        var preparation = new PreparationOptions(RangeBias, RangeScale, AverageRanges: !seeksBlunders, threads)
        {
            Geoid = Geoid is null ? null : Networks.Input.Geoids.Geoid.Read(Geoid, text),
            Refraction = Refraction,
            Wording = FlagWording.Instance,
        };

        Job job = format.Read(
            Path,
            new ReadOptions(text, preparation, settings)
            {
                System = Projection is null ? null : ProjectionFile.Find(Projection, text),
            }
        );
        Solver.CheckSize(job, settings);
        return job;
    }
}
