namespace Pilm.Sparse.Graphs;

/// <summary>Orders points along Morton's Z curve, so that neighbours in the plane are neighbours in memory.</summary>
internal static class SpaceFillingOrder
{
    // Three digits cover a code of 32 bits, and the counts of one digit fit in the first-level cache.
    private const int DigitBits = 11;
    private const int Digits = 3;
    private const int DigitMask = (1 << DigitBits) - 1;

    /// <summary>The points in curve order. <paramref name="xy"/> holds x and y by turns.</summary>
    public static int[] Of(ReadOnlySpan<float> xy)
    {
        int count = xy.Length / 2;
        double left = double.MaxValue;
        double bottom = double.MaxValue;
        for (int i = 0; i < count; i++)
        {
            left = Math.Min(left, xy[2 * i]);
            bottom = Math.Min(bottom, xy[2 * i + 1]);
        }
        double extent = double.Epsilon;
        for (int i = 0; i < count; i++)
            extent = Math.Max(extent, Math.Max(xy[2 * i] - left, xy[2 * i + 1] - bottom));

        var entries = new Entry[count];
        for (int i = 0; i < count; i++)
        {
            uint xBits = SpreadBits((xy[2 * i] - left) / extent);
            uint yBits = SpreadBits((xy[2 * i + 1] - bottom) / extent);
            entries[i] = new Entry(xBits | yBits << 1, i);
        }
        return Array.ConvertAll(RadixSort(entries), entry => entry.Point);
    }

    // The first 16 bits of a number from 0 to 1, with a zero between each two.
    private static uint SpreadBits(double fraction)
    {
        uint bits = (ushort)(fraction * ushort.MaxValue);
        bits = (bits | bits << 8) & 0x00FF00FF;
        bits = (bits | bits << 4) & 0x0F0F0F0F;
        bits = (bits | bits << 2) & 0x33333333;
        return (bits | bits << 1) & 0x55555555;
    }

    private static Entry[] RadixSort(Entry[] from)
    {
        var to = new Entry[from.Length];
        for (int digit = 0; digit < Digits; digit++)
        {
            int shift = digit * DigitBits;
            var counts = new int[DigitMask + 1];
            foreach (Entry entry in from)
                counts[entry.DigitAt(shift)]++;
            int[] next = Indices.Starts(counts);
            foreach (Entry entry in from)
            {
                int bucket = entry.DigitAt(shift);
                to[next[bucket]++] = entry;
            }
            (from, to) = (to, from);
        }
        return from;
    }

    private readonly record struct Entry(uint MortonCode, int Point)
    {
        public int DigitAt(int shift) => (int)(MortonCode >> shift) & DigitMask;
    }
}
