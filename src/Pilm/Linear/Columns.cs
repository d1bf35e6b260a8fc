namespace Pilm.Linear;

/// <summary>One variable's columns in a term's Jacobian.</summary>
internal readonly record struct Columns(int First, int Count)
{
    public int End => First + Count;

    public Columns Next(int count) => new(End, count);
}
