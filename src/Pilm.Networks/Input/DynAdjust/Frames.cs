using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>A reference frame and an epoch, as a file names them.</summary>
internal readonly record struct Frame(string Name, string Epoch)
{
    public static Frame Default => new("GDA2020", "01.01.2020");

    /// <summary>Whether coordinates in it change as the plates move.</summary>
    public bool IsDynamic => StartsWithAny("ITRF", "ATRF", "IG", "WGS");

    public bool IsSouthern => StartsWithAny("GDA", "AGD", "ATRF", "NZGD");

    public CoordinateSystem System =>
        Name.ToUpperInvariant() switch
        {
            "GDA2020" => EpsgCodes.All[7844],
            "GDA94" => EpsgCodes.All[4283],
            "AGD66" => EpsgCodes.All[4202],
            "AGD84" => EpsgCodes.All[4203],
            _ => StartsWithAny("WGS") ? EpsgCodes.All[4326] : CoordinateSystem.Default,
        };

    /// <summary>With another's parts where its own are blank.</summary>
    public Frame Or(Frame other) => new(Name == "" ? other.Name : Name, Epoch == "" ? other.Epoch : Epoch);

    private bool StartsWithAny(params ReadOnlySpan<string> prefixes)
    {
        foreach (string prefix in prefixes)
        {
            if (Name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
                return true;
        }
        return false;
    }
}

/// <summary>The frames that an input uses. Nothing is transformed between them, so a mixture gets a warning.</summary>
internal sealed class Frames
{
    // Keeps a warning to a few lines.
    private const int MaxListed = 20;

    private readonly OrderedDictionary<string, string> _firstUses = new(StringComparer.OrdinalIgnoreCase);
    private readonly OrderedDictionary<string, string> _epochsOfPositions = [];

    /// <summary>A baseline changes too little with time for its epoch to count.</summary>
    public void NoteBaseline(Frame frame, Source source, int line) => Note(_firstUses, frame.Name, source, line);

    public void NotePosition(Frame frame, Source source, int line)
    {
        NoteBaseline(frame, source, line);
        if (frame.IsDynamic)
            Note(_epochsOfPositions, frame.Epoch, source, line);
    }

    public void Warn(List<string> warnings)
    {
        Warn(_firstUses, "The input mixes reference frames");
        Warn(_epochsOfPositions, "The positions in a moving frame are of different epochs");

        void Warn(OrderedDictionary<string, string> uses, string mixture)
        {
            IEnumerable<string> listed = uses.Take(MaxListed)
                .Select(use => $"{UserText.Quote(use.Key)} (first at {use.Value})");
            if (uses.Count > 1)
                warnings.Add(
                    $"{mixture}, which are used as written: {string.Join(", ", listed)}. Transform them to one first."
                );
        }
    }

    private static void Note(OrderedDictionary<string, string> uses, string name, Source source, int line)
    {
        if (!uses.ContainsKey(name))
            uses[name] = $"{source.Path}:{line}";
    }
}
