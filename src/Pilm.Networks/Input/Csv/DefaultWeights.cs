namespace Pilm.Networks.Input.Csv;

/// <summary>A table of weights that is opened only when a row needs it. Until then it may be any file.</summary>
internal sealed class DefaultWeights(CsvSource source, InputOptions options)
{
    private readonly Lazy<EarlyRead<WeightsFile>> _file = new(() =>
        new(source, findings => new WeightsFile(source, options, findings))
    );

    /// <inheritdoc cref="CsvSource.Title"/>
    public string Title => source.Title;

    /// <summary>Null if the table is sound, and has no row for this kind.</summary>
    public Accuracy? Of(ObservationKind kind) => _file.Value.Result is { } file ? file.Of(kind) : SigmaCells.Faulty;

    /// <summary>Null if no row needed it, or it has problems.</summary>
    public WeightsFile? Take(Findings findings) => _file.IsValueCreated ? _file.Value.Take(findings) : null;
}
