namespace Pilm.Networks.Input.Csv;

/// <summary>What can be read, and is probably not what its writer meant.</summary>
internal enum RowDoubt
{
    OverFullTurn,
    ZenithsPairInGon,
    PlainSigmaBesideSexagesimal,
    HeightsUnused,
    LengthInKilometres,
}

/// <summary>The doubts of one file. Each sort gets one warning, at its first line.</summary>
internal sealed class RowDoubts
{
    private readonly SortedDictionary<RowDoubt, (int FirstLine, int Count)> _found = [];

    public void Note(RowDoubt doubt, int line, int count = 1)
    {
        var (firstLine, before) = _found.GetValueOrDefault(doubt, (line, 0));
        _found[doubt] = (Math.Min(firstLine, line), before + count);
    }

    public void Add(RowDoubts other)
    {
        foreach (var (doubt, (line, count)) in other._found)
            Note(doubt, line, count);
    }

    public void Warn(string path, Unit angleUnit, InputOptions options, Findings findings)
    {
        foreach (var (doubt, (line, count)) in _found)
        {
            string others = count == 1 ? "" : $" {count - 1} more rows are like it.";
            findings.Warn(path, line, TextOf(doubt, angleUnit, options) + others);
        }
    }

    private static string TextOf(RowDoubt doubt, Unit angleUnit, InputOptions options) =>
        doubt switch
        {
            RowDoubt.OverFullTurn => "the angle is over 360, so the file may be in gon. "
                + $"Angles are degrees, or gon with {options.Wording.Angles} gon.",
            RowDoubt.ZenithsPairInGon => "this zenith angle adds up with its counterpart as gon would. "
                + $"Angles are degrees, or gon with {options.Wording.Angles} gon.",
            RowDoubt.PlainSigmaBesideSexagesimal => "the value is in degrees, minutes and seconds, but its sigma is a "
                + $"plain number, which is read as {(angleUnit == Unit.Gon ? "gon" : "degrees")}. "
                + "For seconds, write it as 3\" or 0-00-03.",
            RowDoubt.HeightsUnused => "from_height and to_height are not applied to this kind, whose value must "
                + "run from mark to mark.",
            RowDoubt.LengthInKilometres => "the length is read as metres, and is very short for a levelling line. "
                + "For kilometres, head the column 'length (km)'.",
        };
}
