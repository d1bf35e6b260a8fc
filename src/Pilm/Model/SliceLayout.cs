namespace Pilm.Model;

/// <summary>The values of the variables that one worker owns.</summary>
/// <param name="Values">Variable after variable.</param>
/// <param name="Levels">Of their local damping; empty if there is none.</param>
internal sealed record Slice(double[] Values, byte[] Levels);

/// <summary>Where the slices of a team's workers lie among all values.</summary>
/// <param name="Offset">See <see cref="Problem.Offset"/>.</param>
/// <param name="Owned">The variables of each slice.</param>
/// <param name="Fixed">Those that nobody owns.</param>
/// <param name="FixedValues">Their values.</param>
internal sealed record SliceLayout(int[] Offset, int[][] Owned, int[] Fixed, double[] FixedValues)
{
    public static SliceLayout Of(int[] offset, int[][] owned, double[] x)
    {
        var isOwned = new bool[offset.Length - 1];
        foreach (int[] variables in owned)
        {
            foreach (int v in variables)
                isOwned[v] = true;
        }
        List<int> others = [];
        for (int v = 0; v < isOwned.Length; v++)
        {
            if (!isOwned[v])
                others.Add(v);
        }
        return new SliceLayout(offset, owned, [.. others], []).WithFixedValuesOf(x);
    }

    public SliceLayout WithFixedValuesOf(double[] x) => this with { FixedValues = Values.Gather(x, Offset, Fixed) };

    /// <summary>All values and levels. It takes the slices one at a time, in their order.</summary>
    public Slice Join(IEnumerable<Slice> slices)
    {
        double[] x = GC.AllocateUninitializedArray<double>(Offset[^1]);
        byte[]? levels = null;
        Values.Scatter(FixedValues, Offset, Fixed, x);
        int worker = 0;
        foreach (Slice slice in slices)
        {
            int[] owned = Owned[worker++];
            Values.Scatter(slice.Values, Offset, owned, x);
            for (int i = 0; i < slice.Levels.Length; i++)
                (levels ??= new byte[Offset.Length - 1])[owned[i]] = slice.Levels[i];
        }
        return new Slice(x, levels ?? []);
    }
}
