using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>
/// Splits rows a batch ahead of their reader. Each id in a large network costs a cache miss, and those of a whole
/// batch can be waited for at once.
/// </summary>
internal sealed class RowQueue(CsvSplitter splitter)
{
    // More misses than a core keeps in flight, and few enough rows for the first-level cache.
    private const int BatchRows = 32;

    private readonly CsvRow[] _batch = [.. Enumerable.Range(0, BatchRows).Select(_ => new CsvRow())];
    private int _count;
    private int _taken;

    private IdTable? _ids;
    private int[] _idColumns = [];
    private ulong[] _keys = [];

    /// <summary>Says that the cells of these columns will be looked up. It changes only the speed.</summary>
    public void ExpectIds(IdTable ids, int[] columns)
    {
        _ids = ids;
        _idColumns = columns;
        _keys = new ulong[BatchRows * columns.Length];
    }

    /// <summary>The next row, which stays valid until another is returned, or null at the end.</summary>
    [MethodImpl(Inline)]
    public CsvRow? Next()
    {
        if (_taken == _count)
            Refill();
        return _taken < _count ? _batch[_taken++] : null;
    }

    [MethodImpl(Hot)]
    private void Refill()
    {
        _taken = 0;
        _count = 0;
        int keyCount = 0;
        while (_count < BatchRows && splitter.Read(_batch[_count]))
        {
            CsvRow row = _batch[_count];
            foreach (int column in _idColumns)
                _keys[keyCount++] = IdTable.KeyOf(row[column]);
            _count++;
        }
        _ids?.Prefetch(_keys.AsSpan(0, keyCount));
    }
}
