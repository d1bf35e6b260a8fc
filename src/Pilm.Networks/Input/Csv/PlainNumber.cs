using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>
/// Parses the usual number: a minus sign or none, then a few digits with at most one decimal mark. It takes all
/// digits at once, since a loop over them is mispredicted at the mark and at its end.
/// </summary>
internal static class PlainNumber
{
    public const byte NoMark = 0;

    // Up to 15 digits and their power of ten are both exact, so one division rounds correctly.
    private const int ExactDigits = 15;

    // A vector's bytes, which hold that many digits and the mark.
    private const int Lanes = 16;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    [MethodImpl(Hot)]
    public static bool TryParse(ReadOnlySpan<byte> cell, out double value, out byte mark)
    {
        value = 0;
        mark = NoMark;
        int signLength = cell is [(byte)'-', ..] ? 1 : 0;
        ReadOnlySpan<byte> text = cell[signLength..];
        if (text.Length is 0 or > Lanes)
            return false;

        int firstLane = Lanes - text.Length;
        Vector128<byte> isInText = Vector128.GreaterThanOrEqual(
            Vector128<byte>.Indices,
            Vector128.Create((byte)firstLane)
        );
        Vector128<byte> digits = (InLastLanes(text) - Vector128.Create((byte)'0')) & isInText;
        uint others = Vector128.GreaterThan(digits, Vector128.Create((byte)9)).ExtractMostSignificantBits();
        int decimals = 0;
        if (others != 0)
        {
            int markLane = BitOperations.TrailingZeroCount(others);
            mark = text[markLane - firstLane];
            if (!BitOperations.IsPow2(others) || mark is not ((byte)'.' or (byte)',') || text.Length == 1)
                return false;
            digits = WithoutLane(digits, markLane);
            decimals = Lanes - 1 - markLane;
        }
        else if (text.Length > ExactDigits)
        {
            return false;
        }

        long sign = 1 - 2 * signLength;
        value = sign * NumberOf(digits) / PowersOfTen[decimals];
        return true;
    }

    // The lanes before the text may hold anything. Reads that overlap cover most lengths without a loop.
    [MethodImpl(Inline)]
    private static Vector128<byte> InLastLanes(ReadOnlySpan<byte> text)
    {
        ulong lower = 0;
        ulong upper = 0;
        if (text.Length >= sizeof(ulong))
        {
            lower = BinaryPrimitives.ReadUInt64LittleEndian(text) << 8 * (Lanes - text.Length);
            upper = BinaryPrimitives.ReadUInt64LittleEndian(text[^sizeof(ulong)..]);
        }
        else if (text.Length >= sizeof(uint))
        {
            ulong head = BinaryPrimitives.ReadUInt32LittleEndian(text);
            ulong tail = BinaryPrimitives.ReadUInt32LittleEndian(text[^sizeof(uint)..]);
            upper = head << 8 * (sizeof(ulong) - text.Length) | tail << 32;
        }
        else
        {
            foreach (byte part in text)
                upper = upper >> 8 | (ulong)part << 56;
        }
        return Vector128.Create(lower, upper).AsByte();
    }

    // The lanes before it move up by one, and a zero comes in.
    [MethodImpl(Inline)]
    private static Vector128<byte> WithoutLane(Vector128<byte> digits, int lane)
    {
        Vector128<byte> minusOnes = Vector128.LessThanOrEqual(Vector128<byte>.Indices, Vector128.Create((byte)lane));
        return Vector128.Shuffle(digits, Vector128<byte>.Indices + minusOnes);
    }

    // The leading digit comes first. Each step joins neighbours: into two digits, four, eight and sixteen.
    [MethodImpl(Inline)]
    private static long NumberOf(Vector128<byte> digits)
    {
        Vector128<ushort> ones = digits.AsUInt16();
        Vector128<uint> pairs = ((ones & Vector128.Create((ushort)0xFF)) * 10 + (ones >> 8)).AsUInt32();
        Vector128<ulong> fours = ((pairs & Vector128.Create(0xFFFFu)) * 100 + (pairs >> 16)).AsUInt64();
        return JoinFours(fours[0]) * 100_000_000 + JoinFours(fours[1]);
    }

    [MethodImpl(Inline)]
    private static long JoinFours(ulong fours) => (uint)fours * 10_000L + (long)(fours >> 32);
}
