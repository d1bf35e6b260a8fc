using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>
/// Splits rows a batch ahead of their reader. Each id in a large network costs a cache miss, and those of a whole
/// batch can be waited for at once.
/// </summary>
internal sealed class RowQueue(CsvFile file, CsvChunk[] chunks)
{
    // More misses than a core keeps in flight, and few enough rows for the first-level cache.
    private const int BatchRows = 32;

    private CsvRow[] _batch = [.. Enumerable.Range(0, BatchRows).Select(_ => new CsvRow())];
    private int _count;
    private int _taken;

    private int _chunksLoaded;
    private ArraySegment<byte> _text;
    private CsvSplitter? _splitter;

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
        if (_splitter is not { BytesLeft: > 0 } && !LoadNextChunk())
            return;
        IdIndex? index = _ids?.Index;
        int keyCount = 0;
        while (_count < BatchRows && _splitter!.Read(_batch[_count]))
        {
            CsvRow row = _batch[_count];
            foreach (int column in _idColumns)
            {
                _keys[keyCount] = IdIndex.KeyOf(row[column]);
                index!.Expect(_keys[keyCount++]);
            }
            _count++;
        }
        index?.ExpectTexts(_keys.AsSpan(0, keyCount));
    }

    // After the last it lets go of all text, since the readers of chunks are kept until the file is done.
    private bool LoadNextChunk()
    {
        if (_splitter is not null)
            file.Text.Return(_text);
        if (_chunksLoaded == chunks.Length)
        {
            (_text, _splitter, _batch) = (default, null, []);
            return false;
        }
        CsvChunk chunk = chunks[_chunksLoaded++];
        _text = file.Text.Read(chunk.Start, chunk.Length);
        _splitter = new CsvSplitter(_text, file.Header.Separator, chunk.FirstLine);
        return true;
    }
}
