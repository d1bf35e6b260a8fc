namespace Pilm.Networks;

/// <summary>From this line of this file on, an instrument took the readings. Before the first it has no name.</summary>
/// <param name="File">Its index in <see cref="Network.Files"/>.</param>
/// <param name="Line">The first.</param>
/// <param name="Name">As the input calls it.</param>
internal readonly record struct InstrumentUse(byte File, int Line, string Name) : IComparable<InstrumentUse>
{
    /// <summary>By its place in the input, which an observation keeps however it is restated or renumbered.</summary>
    /// <param name="observation">Any.</param>
    /// <param name="uses">In the order of their files and lines.</param>
    public static string NameFor(in Observation observation, InstrumentUse[] uses)
    {
        int found = uses.AsSpan().BinarySearch(new InstrumentUse(observation.File, observation.Line, ""));
        int last = found >= 0 ? found : ~found - 1;
        return last >= 0 && uses[last].File == observation.File ? uses[last].Name : "";
    }

    public int CompareTo(InstrumentUse other) => (File, Line).CompareTo((other.File, other.Line));
}
