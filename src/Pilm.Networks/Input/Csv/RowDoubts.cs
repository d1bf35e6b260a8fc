namespace Pilm.Networks.Input.Csv;

/// <summary>What can be read, and is probably not what its writer meant.</summary>
internal enum RowDoubt
{
    PlainSigmaBesideSexagesimal,
    PlainSigmaAmongFineDistances,
    LengthInKilometres,
}

/// <summary>The doubts of one file. Each sort is one problem, at its first line.</summary>
internal sealed class RowDoubts
{
    // By the sort, and null for one that was not found.
    private readonly Found?[] _found = new Found?[Enum.GetNames<RowDoubt>().Length];

    public AssumedAngles Angles { get; } = new();

    /// <summary>The levelling lines whose plain lengths make sense as metres.</summary>
    public int LinesInMetres { get; set; }

    /// <summary>The first with a plain sigma that <see cref="PlainSigmas"/> may find absurd.</summary>
    public int? LineOfCoarseSigma { get; set; }

    public void Note(RowDoubt doubt, int line, int count = 1)
    {
        Found? before = _found[(int)doubt];
        _found[(int)doubt] = new Found(doubt, Math.Min(before?.FirstLine ?? line, line), (before?.Count ?? 0) + count);
    }

    public void Add(RowDoubts other)
    {
        foreach (var (doubt, line, count) in other._found.OfType<Found>())
            Note(doubt, line, count);
        Angles.Add(other.Angles);
        LinesInMetres += other.LinesInMetres;
        LineOfCoarseSigma ??= other.LineOfCoarseSigma;
    }

    public void Refuse(string path, Findings findings)
    {
        // Some lines of a network in metres may well be short.
        const int MaxLinesForEachShortOne = 3;
        foreach (var (doubt, line, count) in _found.OfType<Found>())
        {
            if (doubt == RowDoubt.LengthInKilometres && LinesInMetres > MaxLinesForEachShortOne * count)
                continue;
            string others = count == 1 ? "" : $" In all, {count} rows are like it.";
            findings.Problem(path, line, TextOf(doubt) + others);
        }
    }

    private static string TextOf(RowDoubt doubt) =>
        doubt switch
        {
            RowDoubt.PlainSigmaBesideSexagesimal => "the value is in degrees, minutes and seconds, and its sigma "
                + "could be seconds or degrees. Write it as 3\" or 0.5deg, or head the column 'sigma (m/arcsec)'.",
            RowDoubt.PlainSigmaAmongFineDistances => "the sigma has no unit, and as degrees or gon it would make the "
                + "angles worthless beside the distances. Head the column 'sigma (m/arcsec)', 'sigma (m/mgon)' or "
                + "'sigma (m/deg)'.",
            RowDoubt.LengthInKilometres => "the length has no unit, and as metres it is very short for a levelling "
                + "line. Head the column 'length (km)' or 'length (m)'.",
        };

    private sealed record Found(RowDoubt Doubt, int FirstLine, int Count);
}
