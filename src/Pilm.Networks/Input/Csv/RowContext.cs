namespace Pilm.Networks.Input.Csv;

/// <summary>What all rows of one file of observations share.</summary>
/// <param name="Points">The points that they may name.</param>
/// <param name="Options">How to read them.</param>
/// <param name="File">The file's index in <see cref="Network.Files"/>.</param>
/// <param name="Use">What the adjustment does with them.</param>
internal sealed record RowContext(PointsFile Points, InputOptions Options, byte File, Use Use)
{
    /// <summary>For the rows without a sigma. Null where each needs its own.</summary>
    public DefaultWeights? Weights { get; init; }

    /// <summary>For constraints: the unit that the observations' heading names, if it is gon or dms.</summary>
    public string? AnglesBeside { get; init; }
}
