using System.Buffers.Text;
using System.IO.Compression;

namespace Pilm.Reports;

/// <summary>Long arrays as short strings, which map.js unpacks.</summary>
internal static class Packing
{
    // A fast level: most of the gain is in the runs of zeros, which any level finds.
    private const int CompressionLevel = 3;

    /// <summary>As zigzag integers, all lowest bytes first: the higher bytes are then long runs of zeros.</summary>
    public static string Integers(IEnumerable<int> values)
    {
        int[] all = [.. values];
        var planes = new byte[sizeof(int) * all.Length];
        for (int i = 0; i < all.Length; i++)
        {
            int zigzag = all[i] << 1 ^ all[i] >> 31;
            for (int plane = 0; plane < sizeof(int); plane++)
                planes[plane * all.Length + i] = (byte)(zigzag >> 8 * plane);
        }
        return Bytes(planes);
    }

    /// <summary>Each value less the one before it.</summary>
    public static string Differences(IEnumerable<int> values)
    {
        int[] all = [.. values];
        return Integers(all.Zip(all.Prepend(0), (value, before) => value - before));
    }

    /// <summary>In the URL-safe alphabet, which has no character that JSON in a page must escape.</summary>
    public static string Bytes(byte[] bytes)
    {
        if (bytes.Length == 0)
            return "";
        using var packed = new MemoryStream();
        using (var zip = new ZLibStream(packed, new ZLibCompressionOptions { CompressionLevel = CompressionLevel }))
            zip.Write(bytes);
        return Base64Url.EncodeToString(packed.ToArray());
    }
}
