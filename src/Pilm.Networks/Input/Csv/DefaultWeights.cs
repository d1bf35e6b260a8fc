namespace Pilm.Networks.Input.Csv;

/// <summary>A table of weights that is opened only when a row needs it. Until then it may be any file.</summary>
internal sealed class DefaultWeights(CsvSource source, InputOptions options)
{
    private readonly Lazy<WeightsFile> _file = new(() => new WeightsFile(source, options));

    /// <inheritdoc cref="CsvSource.Title"/>
    public string Title => source.Title;

    public UnitUse[] Units => _file.IsValueCreated ? _file.Value.Units : [];

    /// <inheritdoc cref="WeightsFile.Of"/>
    public Accuracy? Of(ObservationKind kind) => _file.Value.Of(kind);

    public void Report(Findings findings)
    {
        if (_file.IsValueCreated)
            _file.Value.Report(findings);
    }
}
