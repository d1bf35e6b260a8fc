namespace Pilm.Reports.Tables;

/// <summary>Picks the rows that matter most, for a table that cannot hold all.</summary>
internal static class RowChoice
{
    /// <summary>Above the rank of any size.</summary>
    public const ushort Highest = ushort.MaxValue;

    // A float's exponent and the first eight bits of its fraction, which tell sizes apart to 0.4 %.
    private const int DroppedBits = 15;

    /// <summary>It grows with the size, and is lowest for NaN.</summary>
    public static ushort RankOf(double value) =>
        double.IsNaN(value) ? default : (ushort)(BitConverter.SingleToInt32Bits((float)Math.Abs(value)) >> DroppedBits);

    /// <summary>The indices with the highest ranks, in their own order. Of equal ones the earlier wins.</summary>
    public static int[] Top(int count, int most, int threads, Func<int, ushort> rankOf)
    {
        if (count <= most)
            return [.. Enumerable.Range(0, count)];
        var ranks = new ushort[count];
        Ranges.For(count, threads, (first, end) =>
        {
            for (int index = first; index < end; index++)
                ranks[index] = rankOf(index);
        });

        var counts = new int[Highest + 1];
        foreach (ushort rank in ranks)
            counts[rank]++;
        int lowest = Highest;
        int roomForLowest = most;
        while (counts[lowest] < roomForLowest)
            roomForLowest -= counts[lowest--];

        var chosen = new int[most];
        for (int index = 0, taken = 0; taken < most; index++)
        {
            if (ranks[index] > lowest || (ranks[index] == lowest && roomForLowest-- > 0))
                chosen[taken++] = index;
        }
        return chosen;
    }
}
