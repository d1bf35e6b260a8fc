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
    /// <summary>Every residual kind and stored format that the tool knows.</summary>
    public static Catalog Catalog() => BundleJob.Register(NetworkJob.Register(new Catalog()));

    public void CheckExists()
    {
        if (!System.IO.Path.Exists(Path))
            throw new InputException($"{Path}: no such file or folder.");
        if (Encoding is not null)
            TextFile.EncodingNamed(Encoding);
    }

    public bool IsBundle() => InputFormats.Find(Path) is BalFormat;

    public Job Read(RunSettings settings, int threads = 1)
    {
        CheckExists();
        IInputFormat format = InputFormats.Find(Path) ?? throw InputFormats.Unrecognised(Path);
        bool seeksBlunders = settings.Loss != Loss.None || settings.Snoop;
        var text = new InputOptions(AngleUnit, Encoding) { Wording = FlagWording.Instance, Threads = threads };
        var preparation = new PreparationOptions(RangeBias, RangeScale, AverageRanges: !seeksBlunders, threads);

        Job job = format.Read(Path, new ReadOptions(text, preparation, settings));
        Solver.CheckSize(job, settings);
        return job;
    }
}
