namespace Pilm.Sparse.Cholesky;

/// <summary>Threads that the caller lends to the large fronts. No result depends on who runs which piece.</summary>
internal interface ICrew
{
    /// <summary>The most that run at once, the caller included.</summary>
    int Size { get; }

    /// <summary>Runs the pieces in any order, and returns when all have ended. No piece waits for another.</summary>
    void For(int count, Action<int> piece);
}

internal static class CrewPieces
{
    /// <summary>Cuts at the multiples of a length. The last piece goes first, as a triangle is widest there.</summary>
    public static void Share(this ICrew crew, Interval whole, int length, Action<Interval> piece)
    {
        if (whole.End <= whole.First)
            return;
        int last = (whole.End - 1) / length;
        crew.For(last - whole.First / length + 1, index => piece(whole.Piece(last - index, length)));
    }

    /// <summary>Guided self-scheduling: long pieces first, which reuse more, and short ones to end together.</summary>
    public static void ShareGuided(this ICrew crew, Interval whole, int unit, Action<Interval> piece)
    {
        List<int> cuts = [whole.First];
        while (cuts[^1] < whole.End)
        {
            int wanted = cuts[^1] + (whole.End - cuts[^1]) / (2 * crew.Size);
            cuts.Add(Math.Min(whole.End, (wanted / unit + 1) * unit));
        }
        crew.For(cuts.Count - 1, index => piece(new Interval(cuts[index], cuts[index + 1])));
    }
}
