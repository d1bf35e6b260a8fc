namespace Pilm.Sparse.Graphs;

/// <summary>Orders points along Morton's Z curve, so that neighbours in the plane are neighbours in memory.</summary>
internal static class SpaceFillingOrder
{
    private const int DigitBits = 11;
    private const int Digits = 3;

    /// <summary>The points in curve order. <paramref name="xy"/> holds x and y by turns.</summary>
    public static int[] Of(ReadOnlySpan<float> xy)
    {
        int count = xy.Length / 2;
        double left = double.MaxValue,
            bottom = double.MaxValue,
            extent = double.Epsilon;
        for (int i = 0; i < count; i++)
            (left, bottom) = (Math.Min(left, xy[2 * i]), Math.Min(bottom, xy[2 * i + 1]));
        for (int i = 0; i < count; i++)
            extent = Math.Max(extent, Math.Max(xy[2 * i] - left, xy[2 * i + 1] - bottom));

        var keyed = new ulong[count];
        for (int i = 0; i < count; i++)
        {
            uint code = Spread((xy[2 * i] - left) / extent) | Spread((xy[2 * i + 1] - bottom) / extent) << 1;
            keyed[i] = (ulong)code << 32 | (uint)i;
        }
        return Array.ConvertAll(SortByUpperHalf(keyed), entry => (int)entry);
    }

    private static uint Spread(double share)
    {
        uint bits = (ushort)(share * ushort.MaxValue);
        bits = (bits | bits << 8) & 0x00FF00FF;
        bits = (bits | bits << 4) & 0x0F0F0F0F;
        bits = (bits | bits << 2) & 0x33333333;
        return (bits | bits << 1) & 0x55555555;
    }

    private static ulong[] SortByUpperHalf(ulong[] from)
    {
        const int Mask = (1 << DigitBits) - 1;
        var to = new ulong[from.Length];
        for (int digit = 0; digit < Digits; digit++)
        {
            int shift = 32 + digit * DigitBits;
            var counts = new int[Mask + 1];
            foreach (ulong entry in from)
                counts[(int)(entry >> shift) & Mask]++;
            int[] next = Indices.Starts(counts);
            foreach (ulong entry in from)
                to[next[(int)(entry >> shift) & Mask]++] = entry;
            (from, to) = (to, from);
        }
        return from;
    }
}
