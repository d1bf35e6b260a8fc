namespace Pilm.Sparse.Cholesky;

/// <summary>Threads that the caller lends to the large fronts. No result depends on who runs which piece.</summary>
internal interface ICrew
{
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
}
