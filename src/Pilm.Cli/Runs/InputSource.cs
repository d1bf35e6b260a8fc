using Pilm.Bundle;
using Pilm.Methods;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.Gama;
using Pilm.Networks.Preparation;

namespace Pilm.Cli.Runs;

/// <summary>An input and how to read it. Its content decides its format, never its name.</summary>
internal sealed record InputSource(string Path, Unit AngleUnit, string? Encoding, bool RangeBias, bool RangeScale)
{
    /// <summary>Every kind and format that the tool knows.</summary>
    public static Catalog Catalog() => BundleJob.Register(NetworkJob.Register(new Catalog()));

    public void CheckExists()
    {
        if (!System.IO.Path.Exists(Path))
            throw new InputException($"{Path}: no such file or folder.");
        if (Encoding is not null)
            TextFile.EncodingNamed(Encoding);
    }

    public bool IsBundle() => File.Exists(Path) && char.IsAsciiDigit(FirstCharacter());

    public Job Read(RunSettings settings)
    {
        CheckExists();
        Job job = Parse(settings);
        Strategies.Check(job, settings);
        return job;
    }

    private Job Parse(RunSettings settings)
    {
        var preparation = new PreparationOptions(
            RangeBias,
            RangeScale,
            AverageRanges: settings is { Loss: Loss.None, Snoop: false }
        );
        if (Directory.Exists(Path))
            return Preparer.Prepare(CsvFolder.Read(Path, new InputOptions(AngleUnit, Encoding)), preparation);
        return FirstCharacter() switch
        {
            '<' => Preparer.Prepare(GamaFile.Read(Path), preparation),
            >= '0' and <= '9' when RangeBias || RangeScale || settings.Snoop || settings.VarianceComponents =>
                throw new InputException(
                    "--range-bias, --range-scale, --snoop and --variance-components apply to networks, not to BAL files."
                ),
            >= '0' and <= '9' => BalFile.Read(Path, TextFile.ReadUtf8(Path, Encoding, new Findings()).Span),
            _ => throw new InputException(
                $"{Path}:1: this is neither gama-local XML nor a BAL file. For CSV input, name the folder that holds points.csv and observations.csv."
            ),
        };
    }

    // Passes over byte-order marks, the zero bytes of UTF-16 and white space.
    private char FirstCharacter()
    {
        using FileStream stream = TextFile.Open(Path);
        var head = new byte[4096];
        return (char)head.Take(stream.Read(head)).FirstOrDefault(part => part is > 32 and < 127);
    }
}
