using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Output;

/// <summary>
/// Writes numbers with a set count of decimals. The framework's format works in big integers, and would take longer
/// than the adjustment. This one makes all digits at once, since a loop over them is mispredicted at its end.
/// </summary>
internal static class FixedPoint
{
    /// <summary>The room that it needs. It may spoil the bytes after the number.</summary>
    public const int MaxBytes = 2 * DigitCount + 2;

    // A vector's bytes.
    private const int DigitCount = 16;

    // Whole numbers below this are exact in a double.
    private const double MaxExact = 1e15;

    private static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11];

    /// <summary>Returns the length, which is 0 for a number that is not finite or has too many digits.</summary>
    [MethodImpl(Hot)]
    public static int Write(double value, int decimals, Span<byte> text)
    {
        double scaled = Math.Round(Math.Abs(value) * PowersOfTen[decimals]);
        if (!(scaled < MaxExact))
            return 0;
        Vector128<byte> digits = DigitsOf((ulong)double.ConvertToIntegerNative<long>(scaled));

        // Leading zeros are left out, except in the place of the units.
        int firstDecimal = DigitCount - decimals;
        uint zeros = Vector128.Equals(digits, Vector128<byte>.Zero).ExtractMostSignificantBits();
        int firstShown = BitOperations.TrailingZeroCount(~zeros | 1u << (firstDecimal - 1));
        Vector128<byte> characters = digits + Vector128.Create((byte)'0');

        text[0] = (byte)'-';
        int signLength = (value < 0) & (scaled > 0) ? 1 : 0;
        From(characters, firstShown).CopyTo(text[signLength..]);
        int point = signLength + firstDecimal - firstShown;
        if (decimals == 0)
            return point;
        text[point] = (byte)'.';
        From(characters, firstDecimal).CopyTo(text[(point + 1)..]);
        return point + 1 + decimals;
    }

    // The bytes from this one on, followed by any.
    [MethodImpl(Inline)]
    private static Vector128<byte> From(Vector128<byte> bytes, int first) =>
        Vector128.ShuffleNative(bytes, Vector128<byte>.Indices + Vector128.Create((byte)first));

    // The leading digit comes first. Each step halves the lanes: into eight digits, four, two and one.
    [MethodImpl(Inline)]
    private static Vector128<byte> DigitsOf(ulong number)
    {
        ulong high = number / 100_000_000;
        ulong low = number - high * 100_000_000;
        Vector128<uint> fours = Vector128.Create(InFours((uint)high), InFours((uint)low)).AsUInt32();

        // Vectors cannot divide. 5243 / 2¹⁹ serves for 1 / 100 up to 9999, and 103 / 2¹⁰ for 1 / 10 up to 99.
        Vector128<uint> hundreds = (fours * 5243) >> 19;
        Vector128<ushort> pairs = (hundreds | (fours - hundreds * 100) << 16).AsUInt16();
        Vector128<ushort> tens = (pairs * 103) >> 10;
        return (tens | (pairs - tens * 10) << 8).AsByte();
    }

    [MethodImpl(Inline)]
    private static ulong InFours(uint eightDigits)
    {
        uint leading = eightDigits / 10_000;
        ulong trailing = eightDigits - leading * 10_000;
        return leading | trailing << 32;
    }
}
