namespace Pilm.Model;

internal static class Stack
{
    /// <summary>8 kB, which any thread's stack has to spare.</summary>
    public const int MaxDoubles = 1024;
}
