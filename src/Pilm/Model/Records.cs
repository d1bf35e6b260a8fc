using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>The numbers of a run of terms, equally many for each.</summary>
internal readonly ref struct Records(ReadOnlySpan<double> numbers, int length)
{
    private readonly ReadOnlySpan<double> _numbers = numbers;

    public ReadOnlySpan<double> this[int term]
    {
        [MethodImpl(Inline)]
        get => _numbers.Slice(term * length, length);
    }
}
