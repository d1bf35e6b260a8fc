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
    // In the order of the file. There are only a few.
    private readonly List<UnitUse> _first = [];

    public UnitUse[] All => [.. _first];

    public void Add(UnitUse use)
    {
        lock (_first)
        {
            UnitUse? known = _first.Find(other =>
                other.Position == use.Position && other.IsLarge == use.IsLarge && other.Unit == use.Unit
            );
            if (known?.Line <= use.Line)
                return;
            _first.RemoveAll(other => ReferenceEquals(other, known));
            _first.Insert(_first.FindLastIndex(other => !Precedes(use, other)) + 1, use);
        }
    }

    private static bool Precedes(UnitUse use, UnitUse other) =>
        use.Line != other.Line ? use.Line < other.Line
        : use.Position != other.Position ? use.Position < other.Position
        : use.Unit.Whole < other.Unit.Whole;
}
