using System.Numerics;

namespace Pilm.Maps.Topology;

/// <summary>
/// Finds the vertices in a box. They are sorted into strips, and along each strip. NetTopologySuite's trees would take
/// an object or two for each of millions.
/// </summary>
internal sealed class VertexIndex
{
    private readonly int[] _vertices;
    private readonly double[] _x;
    private readonly double[] _y;
    private readonly double[] _stripBottoms;
    private readonly int _stripLength;

    public VertexIndex(Complex[] positions)
    {
        Positions = positions;
        _vertices = [.. Enumerable.Range(0, positions.Length)];
        _y = Array.ConvertAll(positions, position => position.Imaginary);
        Array.Sort(_y, _vertices);
        _stripLength = 2 * (int)Math.Sqrt(positions.Length);
        _stripBottoms = [.. _y.Where((_, at) => at % _stripLength == 0)];
        _x = Array.ConvertAll(_vertices, vertex => positions[vertex].Real);
        for (int start = 0; start < _x.Length; start += _stripLength)
            Array.Sort(_x, _vertices, start, Math.Min(_stripLength, _x.Length - start));
        _y = Array.ConvertAll(_vertices, vertex => positions[vertex].Imaginary);
    }

    public Complex[] Positions { get; }

    /// <summary>Those within a distance, the nearest first.</summary>
    public int[] Near(Complex position, double reach)
    {
        List<int> found = [];
        AddAround(position, position, reach, found);
        return [.. found.Where(vertex => DistanceOf(vertex) <= reach).OrderBy(vertex => (DistanceOf(vertex), vertex))];

        double DistanceOf(int vertex) => (Positions[vertex] - position).Magnitude;
    }

    /// <summary>Adds those in the box between two corners, or within a margin of it.</summary>
    public void AddAround(Complex one, Complex other, double margin, List<int> found)
    {
        double left = Math.Min(one.Real, other.Real) - margin;
        double right = Math.Max(one.Real, other.Real) + margin;
        double bottom = Math.Min(one.Imaginary, other.Imaginary) - margin;
        double top = Math.Max(one.Imaginary, other.Imaginary) + margin;
        int strip = Math.Max(0, CountBelow(_stripBottoms, bottom) - 1);
        for (; strip < _stripBottoms.Length && _stripBottoms[strip] <= top; strip++)
        {
            int start = strip * _stripLength;
            int end = Math.Min(_x.Length, start + _stripLength);
            for (int at = start + CountBelow(_x.AsSpan(start..end), left); at < end && _x[at] <= right; at++)
            {
                if (_y[at] >= bottom && _y[at] <= top)
                    found.Add(_vertices[at]);
            }
        }
    }

    private static int CountBelow(ReadOnlySpan<double> sorted, double value)
    {
        int low = 0;
        for (int high = sorted.Length; low < high; )
        {
            int middle = (low + high) >>> 1;
            (low, high) = sorted[middle] < value ? (middle + 1, high) : (low, middle);
        }
        return low;
    }
}
