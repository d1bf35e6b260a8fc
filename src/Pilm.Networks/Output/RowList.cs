using System.Collections;

namespace Pilm.Networks.Output;

/// <summary>Makes each row when it is asked for, so that millions of them take no memory.</summary>
internal sealed class RowList<T>(int count, Func<int, T> rowAt) : IReadOnlyList<T>
{
    public int Count => count;

    public T this[int index]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfNegative(index);
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, count);
            return rowAt(index);
        }
    }

    public IEnumerator<T> GetEnumerator() => Enumerable.Range(0, count).Select(rowAt).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
