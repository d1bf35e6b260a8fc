using System.Buffers.Text;
using System.IO.Compression;
using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Reports;

/// <summary>Long arrays as short strings, which unpack.js unpacks.</summary>
internal static class Packing
{
    // A fast level: most of the gain is in the runs of zeros, which any level finds.
    private const int CompressionLevel = 3;

    /// <summary>As zigzag integers, all lowest bytes first: the higher bytes are then long runs of zeros.</summary>
    public static string Integers(int[] values) => Bytes(PlanesOf(values));

    /// <summary>Each value less the one before it. The array is left holding the differences.</summary>
    [MethodImpl(Hot)]
    public static string Differences(int[] values)
    {
        for (int i = values.Length - 1; i > 0; i--)
            values[i] -= values[i - 1];
        return Integers(values);
    }

    /// <summary>In the URL-safe alphabet, which has no character that JSON in a page must escape.</summary>
    public static string Bytes(ReadOnlySpan<byte> bytes, ZLibCompressionStrategy strategy = default)
    {
        if (bytes.Length == 0)
            return "";
        var options = new ZLibCompressionOptions
        {
            CompressionLevel = CompressionLevel,
            CompressionStrategy = strategy,
        };
        using var packed = new MemoryStream();
        using (var zip = new ZLibStream(packed, options, leaveOpen: true))
            zip.Write(bytes);
        return Base64Url.EncodeToString(packed.GetBuffer().AsSpan(0, (int)packed.Length));
    }

    [MethodImpl(Hot)]
    private static byte[] PlanesOf(int[] values)
    {
        byte[] planes = GC.AllocateUninitializedArray<byte>(sizeof(int) * values.Length);
        for (int i = 0; i < values.Length; i++)
        {
            int zigzag = values[i] << 1 ^ values[i] >> 31;
            for (int plane = 0; plane < sizeof(int); plane++)
                planes[plane * values.Length + i] = (byte)(zigzag >> 8 * plane);
        }
        return planes;
    }
}
