namespace Pilm.Networks.Input.Csv;

/// <summary>The first row on which a column has a length in some unit.</summary>
internal sealed record UnitUse(string Path, int Line, int Position, string Heading, WrittenUnit Unit)
{
    /// <summary>Whether the length is so large that it matters which foot it is in.</summary>
    public bool IsLarge { get; init; }
}

/// <summary>The units of the lengths in one file. All its chunks add to it, in any order.</summary>
internal sealed class UsedUnits
{
    private readonly Dictionary<(int Position, WrittenUnit Unit, bool IsLarge), UnitUse> _first = [];
    private readonly Lock _lock = new();

    public UnitUse[] All => [.. _first.Values.OrderBy(use => (use.Line, use.Position, use.Unit.Whole))];

    public void Add(UnitUse use)
    {
        lock (_lock)
        {
            var key = (use.Position, use.Unit, use.IsLarge);
            if (!_first.TryGetValue(key, out UnitUse? known) || use.Line < known.Line)
                _first[key] = use;
        }
    }
}
