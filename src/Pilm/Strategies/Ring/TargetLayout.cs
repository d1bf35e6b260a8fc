using Pilm.Sparse;

namespace Pilm.Strategies.Ring;

/// <summary>Where each target's unknowns lie in a vector, and its dense Q among all the matrices.</summary>
internal sealed class TargetLayout(int[] sizes)
{
    private readonly int[] _start = Indices.Starts(sizes);
    private readonly int[] _matrixStart = Indices.Starts(Array.ConvertAll(sizes, size => size * size));

    /// <summary>The target of each unknown.</summary>
    public int[] TargetOf { get; } = [.. sizes.SelectMany((size, target) => Enumerable.Repeat(target, size))];

    public int Count => sizes.Length;

    public int Unknowns => _start[^1];

    public int MatrixEntries => _matrixStart[^1];

    public Range UnknownsOf(int target) => _start[target].._start[target + 1];

    public Range MatrixOf(int target) => _matrixStart[target].._matrixStart[target + 1];

    /// <summary>The index of Q's entry for two unknowns of one target.</summary>
    public int Entry(int i, int j)
    {
        int target = TargetOf[i];
        int row = i - _start[target];
        int column = j - _start[target];
        return _matrixStart[target] + row * sizes[target] + column;
    }
}
