namespace Pilm.Networks.Input;

/// <summary>A text of any size, of which several threads read ranges at once.</summary>
internal abstract class Utf8Text(long length) : IDisposable
{
    /// <summary>A character that begins within a range ends within so many bytes after it.</summary>
    public const int MaxTrailingBytes = 3;

    // Holds any of the usual ranges, so that one buffer serves a thread for all of them.
    private const int UsualBufferBytes = 5 << 18;

    private readonly List<byte[]> _spareBuffers = [];

    public long Length => length;

    public static Utf8Text Of(ArraySegment<byte> bytes) => new InMemory(bytes);

    /// <summary>As much of the range as the text has, in a buffer that should be returned.</summary>
    public ArraySegment<byte> Read(long start, int count)
    {
        count = (int)Math.Min(count, Length - start);
        var range = new ArraySegment<byte>(Rent(count), 0, count);
        CopyTo(range, start);
        return range;
    }

    public void Return(ArraySegment<byte> range)
    {
        lock (_spareBuffers)
            _spareBuffers.Add(range.Array!);
    }

    /// <summary>Refuses the whole text, at its first fault, unless the characters that begin here are sound.</summary>
    /// <param name="bytes">A range, with any byte before it and any <see cref="MaxTrailingBytes"/> after it.</param>
    /// <param name="start">Of the range among them.</param>
    /// <param name="end">Likewise.</param>
    public virtual void Check(ReadOnlySpan<byte> bytes, int start, int end) { }

    public virtual void Dispose() => _spareBuffers.Clear();

    protected abstract void CopyTo(Span<byte> target, long start);

    private byte[] Rent(int count)
    {
        lock (_spareBuffers)
        {
            if (_spareBuffers is [.., var last] && last.Length >= count)
            {
                _spareBuffers.RemoveAt(_spareBuffers.Count - 1);
                return last;
            }
        }
        return GC.AllocateUninitializedArray<byte>(Math.Max(count, (int)Math.Min(Length, UsualBufferBytes)));
    }

    private sealed class InMemory(ArraySegment<byte> bytes) : Utf8Text(bytes.Count)
    {
        protected override void CopyTo(Span<byte> target, long start) =>
            bytes.AsSpan((int)start, target.Length).CopyTo(target);
    }
}
